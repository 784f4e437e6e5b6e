// How long a link meets its target while its traffic grows.
#pragma once

#include "host/studies/planning/shares.hpp"

namespace raretail {

/// Throws unless the traffic stays above nothing.
void require_growth(Target const& target);

/// Whether twice the traffic, on a link with twice the capacity and buffer, makes the same queue
/// twice as long. One search for a capacity then says how much traffic the link can take.
bool grows_in_proportion(Scenario const& scenario);

/// For such traffic. `question` is posed, and `sizer` gives it its sources if it has none.
Sizing lifetime(Sizer const& sizer, Scenario const& question, Target const& target,
                Options const& options);

/// Turns values into years, where a value of `full` means that the link is just enough today.
void to_years(double full, Sizing& sizing);

}  // namespace raretail
