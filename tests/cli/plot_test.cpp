#include "tests/support.hpp"

namespace raretail::test {
namespace {

TEST(Plots, EachCommandDrawsWhatItShould) {
  Scratch const scratch;
  std::string const svg = scratch.path("a.svg");
  for (auto const& [command, words] : std::vector<std::pair<std::string, std::vector<std::string>>>{
           {"run examples/deep.toml", {"95% interval", "lower bound", "asymptote"}},
           {"run --trace examples/lan.csv --capacity 3Mbps --levels 1kB,3kB,50kB",
            {"replay", "prediction interval", "heavy tail"}},
           {"run --trace examples/lan.csv --capacity 3Mbps --levels 1kB,3kB --model fgn",
            {"prediction interval", "across H"}},
           {"size examples/lan.csv --buffer 5ms --find capacity --rel-error 0.2",
            {"prediction interval", "replay", "Mbit/s"}},
           {"size examples/lan.csv --buffer 1ms,5ms --find curve --rel-error 0.2",
            {"prediction interval", "replay", "buffer (kB)"}},
           {"size examples/lan.csv --capacity 1Gbps --buffer 5ms --growth 30% --rel-error 0.2",
            {"prediction interval", "years from now"}},
           {"backtest examples/lan.csv --buffer 1kB,5kB --target 0.01", {"needed by the rest"}},
           {"run examples/ariffin/table-5.1.toml --set sweep=none --quantity pmf --set "
            "measure.levels=none --method eta",
            {"density", "power law"}},
           {"run examples/huang/twist-search.toml", {"relative variance"}},
           {"compare examples/deep.toml --methods twist,mixture --levels 20,40", {"acceleration"}},
           {"analyze examples/lan.csv",
            {"Whittle", "Wavelet", "Variance-time", "R/S", "DFA", "The mean over time",
             "H over time"}},
           {"generate examples/heavy-onoff.toml --slots 9 -o /dev/null", {"ON: zeta", "drawn"}}}) {
    Exit const exit =
        shell(fmt::format("raretail {} --plot {} >/dev/null && cat {}", command, svg, svg));
    for (std::string const& word : words)
      EXPECT_NE(exit.out.find(word), std::string::npos) << command << ": " << word << exit.err;
  }
}

TEST(Plots, NamesAndLabelsStayText) {
  Scratch const scratch;
  std::string const trap = "'; system('touch " + scratch.path("ran") + "'); `touch " +
                           scratch.path("ran") + "`\n!touch " + scratch.path("ran");
  Figure const figure{.panels = {{.title = trap,
                                  .x_label = trap,
                                  .y_label = trap,
                                  .series = {{trap, "line", 0, {1, 2}, {1, 2}}}}}};
  for (auto const& [name, magic] : {std::pair("it's `id`.png", "PNG"), {"b.pdf", "PDF"}}) {
    write_plot(scratch.path(name), figure);
    EXPECT_THAT(
        shell("cat " + scratch.path("*") + std::string(name).substr(std::string(name).size() - 4) +
              " | head -c 4 | tail -c 3")
            .out,
        testing::StartsWith(magic));
  }
  EXPECT_FALSE(std::filesystem::exists(scratch.path("ran")));
  EXPECT_EQ(shell("raretail run examples/deep.toml --plot a.gif").status, 2);
}

}  // namespace
}  // namespace raretail::test
