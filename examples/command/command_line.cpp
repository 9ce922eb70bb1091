#include "command_line.hpp"

#include <CLI/CLI.hpp>

namespace examples::command {

std::optional<Path> CommandLine::parse(int argc, const char* const* argv) const {
  CLI::App app(
      purpose_ +
          "\nFILE holds the outlines: a label image or mask (TIFF, PNG, NumPy), ImageJ selections, GeoJSON, LabelMe's "
          "or\n"
          "COCO's polygons, Cellpose's outlines, WKT, or a table of id, x and y. Use any units, but the same ones\n"
          "throughout. Numbers take a decimal point.\n",
      usage_);
  app.footer("Exit status: 0 done, 1 done but the tolerance was missed, 2 bad input, 3 another failure.");
  app.allow_extras()->allow_windows_style_options(false)->get_formatter()->column_width(28);
  for (const Option& own : options_) {
    const auto set = [&own](Text word) {
      if (word.empty()) refuse(own.name, " needs a value");
      naming(own.name, [&] { own.set(word); });
    };
    if (own.flag != nullptr)
      app.add_flag(own.name, *own.flag, own.meaning)->group(own.group);
    else
      app.add_option_function<std::string>(own.name, set, own.meaning)
          ->type_name(own.value)
          ->group(own.group)
          ->trigger_on_parse();
  }
  if (std::any_of(argv + 1, argv + argc, [](std::string_view word) { return word == "--help" || word == "-h"; })) {
    std::cout << app.help();
    return std::nullopt;
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string cause = error.what();
    refuse(cause.substr(0, cause.find(':')), " needs a value");
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }
  std::optional<Path> file;
  for (const std::string& word : app.remaining()) {
    if (word.starts_with("--")) refuse("there is no option ", quote(word.substr(0, word.find('='))), "; see --help");
    if (file) refuse("one outline file is read, but ", quote(word), " is a second");
    file = word;
  }
  if (!file) refuse("no outline file is named; see --help");
  return file;
}

}  // namespace examples::command
