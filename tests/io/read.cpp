#include "support.hpp"

using hl::io::parse_outlines;

TEST_CASE("one outline reads the same however it is saved", "[read]") {
  const std::vector<Point> want{{0, 0}, {4.5, -1}, {2, 3.25}};
  for (const std::string& file :
       {"0,0\n4.5,-1\n2,3.25\n"s, "\xef\xbb\xbfx,y\r\n0,0\r\n4.5,-1\r\n2,3.25"s,
        "0.0000\t0.0000\n4.5000\t-1.0000\n2.0000\t3.2500\n"s,  // ImageJ's XY Coordinates
        " ,X,Y\n1,0,0\n2,4.5,-1\n3,2,3.25\n"s,                 // ImageJ's Results table
        "sep=;\nCell 3, frame 7\n\nX (\xc2\xb5m);Y (\xc2\xb5m)\n0;0\n4,5;-1\n;\n2;3,25\n"s,
        "# x y\n  0   0\n 4.5e0  -1\n +2 3.25\n0 0\n"s, "y [px] x [px]\n0 0\n-1 4.5\n3.25 2\n"s,
        "0, 0, 0\r1, 4.5, \xe2\x88\x92"
        "1\r2, 2, 3.25\r"s,
        "\"x\",\"y\",\"note\"\n\"0\",\"0\",\"a, \"\"b\"\"\nc\"\n\"4,5\",\"-1\",\n2,\"3,25\",d\n"s,
        "POLYGON ((0 0, 4.5 -1, 2 3.25, 0 0))"s, "SRID=0;multipolygon(((0 0,\n\t4.5 -1,2 3.25)))\n"s}) {
    CAPTURE(file);
    const auto outlines = parse_outlines(file);
    REQUIRE(outlines.size() == 1);
    CHECK(outlines[0].vertices == want);
  }
}

TEST_CASE("without ICU, text is UTF-8", "[read]") {
  CHECK_REFUSED(parse_outlines("id,x,y\n\xe4,0,0\n\xe4,1,0\n\xe4,0,1\n"), "without ICU");
  CHECK(hl::io::printable("\xc3\xa4\xc3\xb6\tb\xff-", 3) == "\xc3\xa4\xc3\xb6 ...");
}

#ifdef HEATLIGHTNING_WITH_ICU
TEST_CASE("an id is the same in every encoding and normal form, and keeps its spelling", "[read]") {
  const auto table = [](const std::string& id) { return "id,x,y\n" + id + ",0,0\n" + id + ",2,0\n" + id + ",0,1\n"; };
  const std::string latin = table("Zelle_\xe4"), composed = "Zelle_\xc3\xa4", decomposed = "Zelle_a\xcc\x88";
  std::string little = "\xff\xfe", big;
  for (const char c : latin) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& file : {latin, little, big, table(composed)})
    CHECK(areas(Read(file).outlines) == composed + ":1");
  CHECK(areas(Read("id,x,y\n" + decomposed + ",0,0\n" + composed + ",2,0\n" + composed + ",0,1\n").outlines) ==
        decomposed + ":1");
  // By its repeated word alone, this would pass for Latin-1.
  std::string stations = "id,wkt\n" + composed + ",POLYGON((0 0,1 0,0 1))\n";
  for (int k = 0; k < 30; ++k) stations += hl::detail::text("station_", k, ",POLYGON((0 0,1 0,0 1))\n");
  CHECK(Read(stations).outlines[0].label == composed);
}
#endif

TEST_CASE("several bodies are told apart", "[read]") {
  for (const std::string& file :
       {"cell,x,y\na,0,0\na,1,0\na,0,1\nb,5,0\nb,6,0\nb,5,1\n"s,
        "id,x,y,body\n1,0,0,7\n2,5,0,9\n3,1,0,7\n4,6,0,9\n5,0,1,7\n6,5,1,9\n"s,
        "1 0 0\n1 1 0\n1 0 1\n2 5 0\n2 6 0\n2 5 1\n"s, "0 0\n1 0\n0 1\n0 0\n\n5 0\n6 0\n5 1\n5 0\n"s,
        "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 0, 6 0, 5 1, 5 0)))"s,
        "POLYGON((0 0, 1 0, 0 1, 0 0))\nPOLYGON((5 0, 6 0, 5 1, 5 0))\n"s}) {
    CAPTURE(file);
    const hl::Scene scene = hl::io::to_scene(parse_outlines(file));
    REQUIRE(scene.body_count() == 2);
    CHECK(scene.outline(1).vertices == std::vector<Point>{{5, 0}, {6, 0}, {5, 1}});
  }
}

TEST_CASE("an ambiguous file is refused until an option settles it", "[read]") {
  const std::string blocks = "0 0\n1 0\n0 1\n\n5 0\n6 0\n5 1\n";
  CHECK_REFUSED(parse_outlines(blocks), "line 4: does this empty row start a new body");
  CHECK(parse_outlines(blocks, {.blank_lines_separate = true}).size() == 2);
  const std::string grouped = "0\t0\n1,200\t0\n0\t3,400\n";
  CHECK_REFUSED(parse_outlines(grouped), "line 2: ',' could mark decimals or thousands");
  CHECK(parse_outlines(grouped, {.decimal_mark = ','})[0].vertices[1] == Point(1.2, 0));
  CHECK(parse_outlines(grouped, {.decimal_mark = '.'})[0].vertices[1] == Point(1200, 0));
  for (const char* file :
       {"0;0\n1.200,5;0\n0;3.400\n", "0,0\n\"1,200.5\",0\n0,\"3,400\"\n", "0;0\n1 200,5;0\n0;3 400\n"}) {
    CHECK(parse_outlines(file)[0].vertices == std::vector<Point>{0, 1200.5, {0, 3400}});
  }
  const std::string wide = "5,0,7\n9,1,2\n3,4,4\n";
  CHECK_REFUSED(parse_outlines(wide), "which of the 3 columns");
  CHECK(parse_outlines(wide, {.columns = "y-x"})[0].vertices[0] == Point(7, 5));
  CHECK_REFUSED(parse_outlines("k,x,y\n1,0,0\n1,1,0\n1,0,1\n2,5,0\n2,6,0\n2,5,1\n"),
                "may or may not tell bodies apart");
  CHECK_REFUSED(parse_outlines("row,col\n0,0\n1,0\n0,1\n"), "which column is x");
}

TEST_CASE("a broken file is refused with its line and the cause", "[read]") {
  CHECK_REFUSED(parse_outlines(""), "no line holds two numbers");
  CHECK_REFUSED(parse_outlines("x,y\n0,0\n1,oops\n0,1\n"), "line 3: y is \"oops\"");
  CHECK_REFUSED(parse_outlines("0,O\n1,0\n1,1\n0,1\n"), "line 1:");
  CHECK_REFUSED(parse_outlines("x,y\nNaN,NaN\n1,0\n1,1\n0,1\n"), "line 2:");
  CHECK_REFUSED(parse_outlines("#DIV/0!,0\n1,0\n1,1\n0,1\n"), "line 1:");
  CHECK_REFUSED(parse_outlines("0,0\n1,0\n#####,1\n0,1\n"), "line 3: x is");
  CHECK_REFUSED(parse_outlines("0,0\n1,0\n1,1\n0"), "line 4: y is missing");
  CHECK_REFUSED(parse_outlines("x,y\n0,0\n1,5,0\n0,1\n"), "line 3: 3 cells");
  CHECK_REFUSED(parse_outlines("0;0\n1,5;0\n0;1.5\n"), "line 3: y is \"1.5\"");
  CHECK_REFUSED(parse_outlines("0,0\n1,1\n"), "needs three");
  CHECK_REFUSED(parse_outlines("abc\0\0"s), "not text");
  const Folder folder;
  std::ofstream(folder.path / "huge") << "0,0\n";
  std::filesystem::resize_file(folder.path / "huge", hl::limits::file_bytes + 1);
  CHECK_REFUSED(hl::io::read_outlines(folder.path / "huge"), "limit of 512 MiB");
  CHECK_REFUSED(parse_outlines("POLYGON((0 0,\n1, 0 1))"), "line 2: a point must be two finite numbers");
  CHECK_REFUSED(parse_outlines("POLYGON Z ((0 0 0, 1 0 0, 0 1 0))"), "two-dimensional");
  CHECK_REFUSED(parse_outlines("POLYGON((0 0, 9 0, 0 9)"), "before its brackets close");
  CHECK_REFUSED(parse_outlines("POLYGON(0 0, 9 0, 0 9)"), "not those of a POLYGON");
  CHECK_REFUSED(hl::io::to_scene(parse_outlines("x,y\n0,0\n1,1\n1,0\n0,1\n")),
                "line 2, outline 0: polygon: edges 0 and 2 cross");
  CHECK_REFUSED(hl::io::read_outlines("no such file"), "cannot read");
}
