// Progress and interrupts.
#pragma once

#include "raretail/options.hpp"

namespace raretail::cli {

/// On a terminal, a line shows the progress.
Options watched(Options options);

/// From here on, Ctrl-C or SIGTERM ends the run with its result so far, and a second Ctrl-C ends
/// the process. The run is watched too.
Options attended(Options options);

void clear_progress();

}  // namespace raretail::cli
