// The whole public API.
#pragma once

#include "raretail/analysis.hpp"
#include "raretail/cluster.hpp"
#include "raretail/error.hpp"
#include "raretail/fit.hpp"
#include "raretail/generate.hpp"
#include "raretail/options.hpp"
#include "raretail/planning.hpp"
#include "raretail/plot.hpp"
#include "raretail/report.hpp"
#include "raretail/result.hpp"
#include "raretail/run.hpp"
#include "raretail/scenario.hpp"
#include "raretail/selftest.hpp"
#include "raretail/size.hpp"
#include "raretail/subsets.hpp"
#include "raretail/trace.hpp"
