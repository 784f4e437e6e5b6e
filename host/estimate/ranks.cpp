#include "host/estimate/ranks.hpp"

namespace raretail {

std::vector<Tally> run_on_ranks(Sampler& sampler, Batch const& batch, Cluster& cluster) {
  auto const first = [&](Index rank) { return batch.chunks() * rank / cluster.size(); };
  auto const chunks = [&](Index rank) { return first(rank + 1) - first(rank); };
  Index const own = chunks(cluster.rank());
  std::vector<Tally> tallies;
  if (own > 0)
    tallies = sampler.run(batch.part(first(cluster.rank()) * batch.chunk, own * batch.chunk));
  // A rank with no chunk has not seen how many outputs there are.
  Index const seen = std::ssize(tallies) / greater<Index>(own, 1);
  auto const outputs = static_cast<Index>(-cluster.least(-static_cast<double>(seen)));
  std::vector<int> sizes(cluster.size());
  for (int rank = 0; rank < cluster.size(); ++rank)
    sizes[rank] = static_cast<int>(chunks(rank) * outputs * sizeof(Tally));
  std::vector<Tally> all(batch.chunks() * outputs);
  cluster.gather(std::as_bytes(std::span(tallies)), sizes,
                 std::as_writable_bytes(std::span(all)).data());
  return all;
}

}  // namespace raretail
