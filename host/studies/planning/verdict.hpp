// What the cases of a backtest add up to.
#pragma once

#include "raretail/planning.hpp"

namespace raretail {

/// Fills in the scores, the trust and the verdict. There must be a case.
void judge(Backtest& backtest);

}  // namespace raretail
