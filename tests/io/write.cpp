#include "support.hpp"

namespace {

namespace fs = std::filesystem;

struct DecimalComma : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("numbers keep every digit whatever the locale, and labels stay text", "[write]") {
  const Folder folder;
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  hl::io::write_csv(folder.path / "a.csv", {{"=1+1", {0.1 + 0.2, NAN}}, {"a,\"b\"", {1234.5, -1e-300}}});
  hl::io::write_vtk(folder.path / "a.vtk", {{0.5, 0}, {1, 1}, 1001, 1}, {{"u 1", std::vector<double>(1001, 1.0)}});
  const auto outlines = hl::io::parse_outlines("POLYGON((0.5 0, 1.125 0, 0 1))");
  std::locale::global(before);
  CHECK(contents(folder.path / "a.csv") == "'=1+1,\"a,\"\"b\"\"\"\n0.30000000000000004,1234.5\nnan,-1e-300\n");
  CHECK(contents(folder.path / "a.vtk").find("DIMENSIONS 1001 1 1\nORIGIN 0.5 0 0") != std::string::npos);
  CHECK(contents(folder.path / "a.vtk").find("u%201 1 1001 double\n\x3f\xf0") != std::string::npos);
  CHECK(outlines[0].vertices[1] == 1.125);
}

TEST_CASE("a write respects a read-only file, and goes through links and into devices", "[write]") {
  const Folder folder;
  const auto write = [&](const char* name, double value) { hl::io::write_csv(folder.path / name, {{"a", {value}}}); };
  fs::create_symlink("target", folder.path / "link");
  write("link", 1);
  CHECK((fs::is_symlink(folder.path / "link") && contents(folder.path / "target") == "a\n1\n"));
  fs::create_hard_link(folder.path / "target", folder.path / "twin");
  write("twin", 2);
  fs::permissions(folder.path / "target", fs::perms::owner_read);
  CHECK_THROWS_AS(write("link", 3), std::runtime_error);
  CHECK(contents(folder.path / "target") == "a\n2\n");
  write("/dev/null", 4);
  CHECK(fs::is_character_file("/dev/null"));
}

TEST_CASE("a failed write is an error, and leaves the old file whole", "[write]") {
  const Folder folder;
  const fs::path file = folder.path / "a.csv";
  hl::io::write_csv(file, {{0, 0}, {1, 0}, 2, 1}, {{"u", {3, 4}}});
  const auto fail_midway = [](std::ostream& out) {
    out << "half";
    out.setstate(std::ios::badbit);
  };
  CHECK_THROWS_AS(hl::io::write_file(file, fail_midway), std::runtime_error);
  CHECK_REFUSED(hl::io::write_csv(file, {{"a", {1}}, {"b", {}}}), "has 0 values, not 1");
  CHECK_THROWS_AS(hl::io::write_csv(folder.path / "missing" / "a.csv", {{"a", {1}}}), std::runtime_error);
  CHECK(contents(file) == "x,y,u\n0,0,3\n1,0,4\n");
  CHECK(std::distance(fs::directory_iterator(folder.path), fs::directory_iterator()) == 1);
}
