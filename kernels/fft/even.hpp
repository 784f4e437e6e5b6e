// The transform between an autocovariance and its spectrum.
#pragma once

#include <vector>

namespace raretail {

/// The transform of an even sequence on a circle, both given by their first halves. It is its own
/// inverse, up to the size of the circle.
std::vector<double> even_transform(std::vector<double> half);

}  // namespace raretail
