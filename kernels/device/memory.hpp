// Device memory, for whichever System the pipelines are compiled with.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "kernels/portable.hpp"

namespace raretail {

/// Zeroed device memory for `size` values that need no constructor.
template <class System, class T>
class Buffer {
 public:
  explicit Buffer(Index size) : memory_(System::allocate(bytes(greater<Index>(size, 1)))) {
    clear(size);
  }

  [[nodiscard]] T* data() const { return static_cast<T*>(memory_.get()); }

  void clear(Index count) { System::clear(data(), bytes(count)); }
  void upload(T const* values, Index count) { System::to_device(data(), values, bytes(count)); }
  void download(T* values, Index count) const { System::to_host(values, data(), bytes(count)); }

  /// Hands the memory to an owner that need not know its type.
  std::shared_ptr<void> share() && { return std::move(memory_); }

 private:
  static std::size_t bytes(Index count) { return static_cast<std::size_t>(count) * sizeof(T); }

  std::shared_ptr<void> memory_;
};

/// Lends a Params' tables to a View by copying them to the device, and keeps the copies alive.
template <class System>
class Uploads {
 public:
  template <class T>
  T const* operator()(std::vector<T> const& values) {
    if (values.empty()) return nullptr;
    auto const count = static_cast<Index>(values.size());
    Buffer<System, T> buffer(count);
    buffer.upload(values.data(), count);
    copies_.push_back(std::move(buffer).share());
    return static_cast<T const*>(copies_.back().get());
  }

 private:
  std::vector<std::shared_ptr<void>> copies_;
};

}  // namespace raretail
