// Runs the studies named on the command line, or all of them.
#include "study.hpp"

int main(int argc, char** argv) try {
  const auto& studies = examples::studies();
  std::vector<std::string> names(argv + std::min(argc, 2), argv + argc);
  const auto unknown = [&](const std::string& name) { return !studies.contains(name); };
  if (argc < 2 || argv[1][0] == '-' || std::any_of(names.begin(), names.end(), unknown)) {
    std::cerr << "usage: " << argv[0] << " FOLDER [NAME...]\nnames:";
    for (const auto& study : studies) std::cerr << ' ' << study.first;
    std::cerr << '\n';
    return 2;
  }
  std::filesystem::create_directories(argv[1]);
  std::cout << std::unitbuf;
  for (const auto& [name, study] : studies) {
    if (!names.empty() && std::find(names.begin(), names.end(), name) == names.end()) continue;
    std::cout << "== " << name << '\n';
    study(examples::Path(argv[1]) / name);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
