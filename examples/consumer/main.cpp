// Fits a model to the trace named on the command line, and asks how often its queue overflows.
#include <iostream>
#include <raretail/raretail.hpp>

int main(int count, char** words) try {
  raretail::Trace const trace = raretail::read_trace(count > 1 ? words[1] : "-");
  raretail::Scenario const question = raretail::Scenario().with_all(
      {{"link.capacity", "3Mbps"}, {"measure.levels", "2kB,10kB,100kB,2MB"}});
  std::cout << raretail::to_table(raretail::run(trace, question));
} catch (std::exception const& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
