// The whole public API.
#pragma once

#include "raretail/analysis.hpp"
#include "raretail/error.hpp"
#include "raretail/options.hpp"
#include "raretail/report.hpp"
#include "raretail/result.hpp"
#include "raretail/run.hpp"
#include "raretail/scenario.hpp"
#include "raretail/selftest.hpp"
#include "raretail/subsets.hpp"
#include "raretail/trace.hpp"
