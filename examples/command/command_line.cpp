#include "command_line.hpp"

#include <CLI/CLI.hpp>

namespace examples::command {

std::vector<Path> CommandLine::parse(int argc, const char* const* argv, Count files) const {
  CLI::App app(
      purpose_ + '\n' + outlines_ +
          " holds the outlines: a label image or mask (TIFF, PNG, NumPy), ImageJ selections, GeoJSON,\n"
          "LabelMe's or COCO's polygons, Cellpose's outlines, WKT, a table of id, x and y, or one of x, y and r.\n"
          "Use any units, but the same ones throughout. Numbers take a decimal point.\n",
      program_);
  app.footer("Exit status: 0 done, 1 done but the tolerance was missed, 2 bad input, 3 another failure.");
  app.allow_windows_style_options(false)->get_formatter()->column_width(28);
  std::vector<std::string> names;
  app.add_option("FILE", names, other_file_.empty() ? "the outlines" : other_file_)
      ->required()
      ->expected(1, files == once ? 1 : -1)
      ->allow_extra_args(files != once)
      ->type_name("");
  // CLI11 keeps what it does not know until the end, but that comes before any later fault.
  const auto require_nothing_left = [&app] {
    for (const std::string& word : app.remaining()) {
      if (word == "--") continue;
      if (word.starts_with('-')) refuse("there is no option ", quote(word.substr(0, word.find('='))), "; see --help");
      refuse("one file is read, but ", quote(word), " is a second");
    }
  };
  for (const Option& own : options_) {
    const auto set = [&, given = false](Text word) mutable {
      require_nothing_left();
      const bool an_option = word == "-h" || (word.starts_with("--") &&
                                              (own.name != "--columns" || app.get_option_no_throw(word) != nullptr));
      if (word.empty() || an_option) refuse(own.name, " needs a value");
      if (std::exchange(given, true) && own.count == once) refuse(own.name, " is given twice");
      naming(own.name, [&] { own.set(word); });
    };
    if (own.flag != nullptr)
      app.add_flag(own.name, *own.flag, own.meaning)->group(own.group);
    else
      app.add_option(
             own.name,
             [set = std::function<void(Text)>(set)](const CLI::results_t& given) { return set(given.back()), true; },
             own.meaning + (own.count == once ? "" : "; repeatable"))
          ->type_name(own.value)
          ->group(own.group)
          ->trigger_on_parse();
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    std::cout << app.help();
    return {};
  } catch (const CLI::ParseError& error) {
    require_nothing_left();
    refuse(error.what(), "; see --help");
  }
  return {names.begin(), names.end()};
}

}  // namespace examples::command
