#include <heatlightning/io/profile.hpp>

#include "images.hpp"

TEST_CASE("a history is read by its header and its decimal mark, or refused with its line", "[tables]") {
  const hl::Complex expected = hl::TimeProfile::table({0.5, 2}, {1.25, 1200}).transform(1.0);
  for (const char* file :
       {"0.5,1.25\n2,1200\n", "A log\nZeit;Menge\n0,5;1,25\n2;1.200,0\n", "rate,time (s)\n1.25,0.5\n1200,2\n",
        ",t,well,rate\n0,0.5,a,1.25\n1,2,a,1200\n", "# rate time\n1.25 0.5\n1200 2\n",
        "hours,release per unit time\n0.5,1.25\n2,1200\n", "molecules per second,minutes\n1.25,0.5\n1200,2\n",
        "rate,x\n1.25,0.5\n1200,2\n", "time/s,amount/time\n0.5,1.25\n2,1200\n"}) {
    CAPTURE(file);
    CHECK(hl::io::parse_profile(file).transform(1.0) == expected);
  }
  CHECK(hl::io::parse_profile("0,5;1,25\n2;1.200\n", ',').transform(1.0) == expected);
  CHECK_REFUSED(hl::io::parse_profile("0,5;1,25\n2;1.200\n"), "line 2: the value is \"1.200\"");
  CHECK_REFUSED(hl::io::parse_profile("0\t1\n2\t1,200\n"), "decimals or thousands");
  CHECK_REFUSED(hl::io::parse_profile("0,1\n2,nan\n"), "line 2: the value");
  CHECK_REFUSED(hl::io::parse_profile("0,1\n0.5,0.0\n1.0,2.0\n"), "numbers the columns");
  CHECK(hl::io::parse_profile("0,1\n0,3\n2,5\n").transform(1.0) ==
        hl::TimeProfile::table({0, 2}, {3, 5}).transform(1.0));
  CHECK(hl::io::parse_profile("0,1\n1,3\n2,0.5\n").transform(1.0) ==
        hl::TimeProfile::table({0, 1, 2}, {1, 3, 0.5}).transform(1.0));
  CHECK_REFUSED(hl::io::parse_profile("0,0,1\n1,2,3\n"), "a header must name");
}

TEST_CASE("a header that numbers the columns is no vertex, where the evidence is clear", "[tables]") {
  for (const char* file : {"0,1\n120.5,83.25\n124.5,83.25\n124.5,80.25\n120.5,80.25\n",
                           "0,1\n1.0,1.0\n5.0,1.0\n5.0,4.0\n1.0,4.0\n", ",0,1\n0,1,1\n1,5,1\n2,5,4\n3,1,4\n",
                           "1\t2\n100\t100\n104\t100\n104\t103\n100\t103\n", "0,1\n1,1\n5,1\n5,4\n1,4\n1,1\n"}) {
    CAPTURE(file);
    CHECK(areas(Read(file).outlines) == "0:12");
    CHECK(Read(file).says("read as a header"));
  }
  CHECK(areas(Read("0,1,2\n0,50,50\n0,52,50\n0,50,52\n1,5,5\n1,6,5\n1,5,7\n").outlines) == "0:2 1:1");
  CHECK(areas(Read("0,1\n2,1\n2,3\n0,3\n").outlines) == "0:4");
  CHECK(Read("0,1\n2,1\n2,3\n0,3\n0,1\n").said.empty());
}

TEST_CASE("rows with ids such as #2 are never dropped in silence", "[tables]") {
  const Read mixed("id,x,y\nA,0,0\nA,1,0\nA,0,2\n#2,3,0\n#2,5,0\n#2,5,1\n");
  CHECK((areas(mixed.outlines) == "A:1" && mixed.says("\"#2\"")));
  CHECK(areas(Read("id,x,y\n#1,0,0\n#1,1,0\n#1,0,2\n#2,3,0\n#2,5,0\n#2,5,2\n").outlines) == "#1:1 #2:2");
  CHECK(areas(Read("id,x,y\nA,0,0\nA,1,0\nA,0,2\n\"#2\",3,0\n\"#2\",5,0\n\"#2\",5,2\n").outlines) == "A:1 #2:2");
  CHECK(Read("# 3 points, 2 axes\n0,0\n1,0\n0,2\n").said.empty());
}

TEST_CASE("titles with numbers and notes under the table are passed over, but a cut-off row is not", "[tables]") {
  for (const char* file :
       {"Plate 3 well 12\n2 cells\n\nid,x,y\nT7,0,0\nT7,2,0\nT7,0,1\n\nExported from the stage log\n",
        "size,512,512\nscale,1,1\norigin,0,0\nid,x,y\nT7,0,0\nT7,2,0\nT7,0,1\nMade on day 3, at 4\n",
        "Plate 3 well 12\nT7 0 0\nT7 2 0\nT7 0 1\nThere are 3 points in 1 cell\n"}) {
    CAPTURE(file);
    CHECK(areas(Read(file).outlines) == "T7:1");
  }
  CHECK(areas(Read("2024, second plate\n0,0\n2,0\n0,1\n").outlines) == "0:1");
  CHECK_REFUSED(Read("id,x,y\ncell,0,0\ncell,2,0\ncell,0,1\nother,5,5\nother,6,5\nother,5,6\noth"), "line 8");
}

TEST_CASE("the outline is the WKT in a column, not the centres beside it", "[tables]") {
  for (const char* file : {"id,centroid_x,centroid_y,geometry\na,1,1,\"POLYGON ((0 0, 1 0, 0 2, 0 "
                           "0))\"\nb,5,2,\"POLYGON ((5 1, 7 1, 5 3, 5 1))\"\n",
                           "WKT;ImageId;CellId\nSRID=1;POLYGON Z ((0 0 1, 1 0 1, 0 2 1));i;a\nPOLYGON "
                           "EMPTY;i;c\nPOLYGON((5 1,7 1,5 3));i;b\n",
                           "a,POLYGON ((0 0, 1 0, 0 2))\nb,MULTIPOLYGON (((5 1, 6 1, 5 3)), ((8 1, 9 1, 8 3)))\n"}) {
    CAPTURE(file);
    CHECK(areas(Read(file).outlines) == "a:1 b:2");
  }
  CHECK(areas(Read("name,wkt\nx,\"POLYGON ((0 0, 4 0, 0 4), (1 1, 2 1, 1 2))\"\nx,\"POLYGON ((5 0, 7 0, 5 1))\"\n")
                  .outlines) == "0:7.5 1:1");
  CHECK(areas(Read("x,y,centroid_x,centroid_y\n0,0,1,1\n2,0,1,1\n0,1,1,1\n").outlines) == "0:1");
  CHECK_REFUSED(Read("id,cell,nucleus\na,POLYGON((0 0,9 0,0 9)),POLYGON((1 1,2 1,1 2))\n"), "several columns hold WKT");
  CHECK_REFUSED(Read("id,wkt\na,POLYGON((0 0,9 0,0 9))\nb,\"CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))\"\n"),
                "line 3: \"CURVE");
  CHECK_REFUSED(Read("id,wkt\na,\"POLYGON ((0 0, 1 0, 0 2))\"\nb,\"POLYGON ((5 1, 7 1"),
                "line 3: the WKT is cut short");
  CHECK_REFUSED(Read("id,wkt\na,POLYGON ((0 0, 1 0, 0 2))\nb,POLYGON ((5 1, 7 1, 5 3))0\n"), "line 3: the WKT");
}

TEST_CASE("one id can have holes and several parts", "[tables]") {
  CHECK(areas(Read("id,x,y\na,0,0\na,4,0\na,0,4\na,0,0\na,1,1\na,2,1\na,1,2\na,1,1\n").outlines) == "a:7.5");
  CHECK(areas(Read("id,part,x,y\na,1,0,0\na,1,2,0\na,1,0,1\na,2,5,0\na,2,7,0\na,2,5,1\n").outlines) == "a:2");
  CHECK(areas(Read("POLYGON((0 0, 4 0, 0 4), (1 1, 2 1, 1 2))").outlines) == "0:7.5");
}

TEST_CASE("ids that start again in each field of view are different bodies", "[tables]") {
  const Read cosmx(
      "fov,cellID,x_local_px,y_local_px,x_global_px,y_global_px\n1,1,0,0,0,0\n1,1,2,0,2,0\n1,1,0,1,0,1\n"
      "1,2,5,0,5,0\n1,2,7,0,7,0\n1,2,5,2,5,2\n2,2,0,0,50,0\n2,2,2,0,52,0\n2,2,0,3,50,3\n");
  CHECK((areas(cosmx.outlines) == "1_1:1 1_2:2 2_2:3" && cosmx.says("start again")));
  CHECK(cosmx.outlines[2].vertices[0] == 50.0);
  CHECK(areas(Read("fov,id,x,y\n1,1,0,0\n1,1,2,0\n1,1,2,1\n1,1,0,1\n2,1,9,9\n3,1,5,0\n3,1,7,0\n3,1,7,2\n3,1,5,2\n")
                  .outlines) == "1_1:2 3_1:4");
  CHECK(areas(Read("id,x,y,z,t\na,0,0,5,1\na,2,0,5,2\na,0,1,8,3\n").outlines) == "a:1");
  CHECK(areas(Read("image_id,cell_id,x,y\nA,1,0,0\nA,1,2,0\nA,1,0,1\nB,2,5,0\nB,2,7,0\nB,2,5,2\n").outlines) ==
        "1:1 2:2");
  CHECK(areas(Read("fov,id,wkt\n1,1,\"POLYGON((0 0,2 0,0 1))\"\n1,2,\"POLYGON((3 0,5 0,3 1))\"\n2,1,\"POLYGON((6 0,8 "
                   "0,6 2))\"\n")
                  .outlines) == "1_1:1 1_2:1 2_1:2");
  CHECK_REFUSED(Read("id,x,y\n1,0,0\n1,2,0\n1,0,1\n2,5,0\n2,7,0\n2,5,2\n1,9,0\n1,9,2\n1,8,0\n"), "stand apart");
}

TEST_CASE("fields of view that lie on each other are planes", "[tables]") {
  const std::string rows = "1,a,0,0\n1,a,2,0\n1,a,0,1\n1,b,9,9\n1,b,7,9\n1,b,9,7\n2,c,3,3\n2,c,5,3\n2,c,3,6\n";
  CHECK_REFUSED(Read("fov,id,x,y\n" + rows), "2 fields of view that lie on each other");
  CHECK(areas(Read("fov,id,x,y\n" + rows, {.plane = 2}).outlines) == "c:3");
  CHECK(areas(Read("fov,id,x,y\n" + rows, {.merge_planes = true}).outlines) == "a:1 b:2 c:3");
  CHECK_REFUSED(Read("fov,id,x_local,y_local\n1,a,0,0\n1,a,2,0\n1,a,0,1\n2,c,3,3\n2,c,5,3\n2,c,3,6\n"),
                "fields of view");
}

TEST_CASE("a mistyped id costs no body a vertex", "[tables]") {
  const std::array<const char*, 8> vertices{",0,0\n", ",2,0\n", ",2,2\n", ",0,2\n",
                                            ",5,0\n", ",7,0\n", ",7,2\n", ",5,2\n"};
  for (const std::string ids : {"aAAABBBB", "AaAABBBB", "AAAaBBBB", "AAAABBBb", "ABAABBBB", "AAAABBAB", "AAAABBBA"}) {
    std::string file = "id,x,y\n";
    for (std::size_t k = 0; k < 8; ++k) file += ids[k] + std::string(vertices[k]);
    CHECK_REFUSED(Read(file), "mistyped");
  }
  CHECK(areas(Read("id,x,y\na,0,0\na,2,0\na,0,1\nspeck,30,30\n").outlines) == "a:1");
}

TEST_CASE("rows of x, y and r are circles, and rows of centres are no outline", "[tables]") {
  CHECK(areas(Read("x,y,r\n0,0,1\n5,0,2\n0,5,1\n").outlines) == "0:3.14159265 1:12.5663706 2:3.14159265");
  CHECK(areas(Read("Diameter (um);id;centre_x;centre_y\n2,0;7;0;0\n2;8;5;0\n").outlines) ==
        "7:3.14159265 8:3.14159265");
  CHECK(areas(Read("0 0 1\n", {.columns = "xyr", .pixel_size = {{2, 1}}}).outlines) == "0:6.28318531");
  CHECK(areas(Read("id,x,y,r\na,0,0,1\na,2,0,1\na,0,1,1\nb,5,0,2\nb,7,0,2\nb,5,2,2\n").outlines) == "a:1 b:2");
  CHECK(areas(Read("x,y,r,g,b\n0,0,9,9,9\n2,0,9,9,9\n0,1,9,9,9\n").outlines) == "0:1");
  for (const char* file : {"x,y,d\n0,0,1\n5,0,2\n0,5,3\n", "x,y,inner radius,outer radius\n0,0,1,2\n5,0,1,2\n"})
    CHECK_REFUSED(Read(file), "the size of a circle");
  CHECK_REFUSED(Read("0,0,0.5\n5,1,0.5\n2,7,0.5\n"), "radius");
  CHECK_REFUSED(Read("id,x,y,r\na,0,0,1\nb,5,0,1\nTotal,5,0,2\n"), "line 4");
  CHECK_REFUSED(Read("x,y,r\n0,0,1\n5,0,0\n"), "line 3: the radius is 0");
  CHECK_REFUSED(Read("frame,id,x,y,r\n1,a,0,0,1\n2,a,5,0,1\n3,a,0,5,1\n"), "--plane");
  for (const char* file : {"centroid_x,centroid_y\n0,0\n2,0\n0,1\n", " ,Area,X,Y\n1,69,0,0\n2,70,2,0\n3,55,0,1\n",
                           "cell,x,y\n1,0,0\n2,2,0\n3,0,1\n", "name,x,y\nA,0,0\nB,2,0\nC,0,1\n"})
    CHECK_REFUSED(Read(file), "gives no outline");
  CHECK(areas(Read("cell,x,y\n1,0,0\n2,2,0\n3,0,1\n", {.columns = "-xy"}).outlines) == "0:1");
}

TEST_CASE("a table of several frames needs a plane", "[tables]") {
  const std::string film = "frame,id,x,y\n0,a,0,0\n0,a,2,0\n0,a,0,1\n1,a,0,0\n1,a,2,0\n1,a,0,2\n";
  CHECK_REFUSED(Read(film), "--plane N, from 1 to 2");
  CHECK(areas(Read(film, {.plane = 2}).outlines) == "a:2");
  const std::string apart = "frame,id,x,y\n0,a,0,0\n0,a,2,0\n0,a,0,1\n1,b,5,0\n1,b,7,0\n1,b,5,2\n";
  CHECK_REFUSED(Read(apart), "--merge-planes");
  CHECK(areas(Read(apart, {.merge_planes = true}).outlines) == "a:1 b:2");
  CHECK_REFUSED(Read("0,0\n2,0\n0,1\n", {.plane = 2}), "has only one");
}

TEST_CASE("a collection is one body, and its lines are left out", "[tables]") {
  const std::string mended =
      "GEOMETRYCOLLECTION (LINESTRING (2 0, 3 3), MULTIPOLYGON (((0 0, 2 0, 0 1, 0 0)), ((5 0, 7 0, 5 2, 5 0))), "
      "POINT EMPTY, POINT (9 9))";
  const Read table("id,geometry\na,\"" + mended + "\"\nb,\"GEOMETRYCOLLECTION (LINESTRING (2 0, 3 3))\"\n");
  CHECK((areas(table.outlines) == "a:3" && table.says("lines and points of: \"a\"") && table.says("line 3")));
  CHECK(areas(Read(mended + "\nPOLYGON ((9 0, 11 0, 9 1))").outlines) == "0:3 1:1");
  CHECK_REFUSED(Read(mended.substr(0, mended.size() - 1)), "before its brackets close");
  CHECK(Read("MULTIPOLYGON (((0 0, 2 0, 0 1)), ((5 0, 7 0, 5 2)))").says("each polygon"));
}

TEST_CASE("a part inside another is no hole, but an island in a hole stays", "[tables]") {
  const auto body = [](const std::string& second) {
    return Read("id,wkt\na,\"MULTIPOLYGON (((0 0,9 0,9 9,0 9),(4 4,8 4,8 8,4 8)),((" + second + ")))\"\n");
  };
  CHECK((areas(body("1 1,2 1,2 2,1 2").outlines) == "a:65" && body("0 0,2 0,2 2,0 2").says("lie inside")));
  CHECK(areas(body("5 5,6 5,6 6,5 6").outlines) == "a:66");
  CHECK(body("4 4,8 4,8 8,4 8").outlines[0].rings.size() == 2);
  CHECK_REFUSED(body("1 1,8.5 1,8.5 8.5,1 8.5"), "outline a: one part covers a hole");
  CHECK(areas(Read("id,wkt\na,\"MULTIPOLYGON (((0 0,2 0,0 1)),((5 0,7 0,5 2)))\"\n", {.split = true}).outlines) ==
        "a_1:1 a_2:2");
}

TEST_CASE("declared longitude and latitude are refused, unless they are given a scale", "[tables]") {
  for (const char* file : {"lon,lat\n10,59\n12,59\n10,61\n", "SRID=4326;POLYGON((10 59,12 59,10 61))"}) {
    CHECK_REFUSED(Read(file), "--pixel-size 55598,111195 gives metres");
    CHECK(areas(Read(file, {.pixel_size = {{1, 2}}}).outlines) == "0:4");
  }
  CHECK(Read("x,y\n71.0601,42.3601\n71.0604,42.3601\n71.0601,42.3603\n").said.empty());
}

TEST_CASE("a last line that is cut off is refused", "[tables]") {
  const std::string traced = "10,10,11,10,12,10,12,11,11,11,10,11\n20,20,21,20,22,20,22,21,21,21,20,21\n";
  CHECK(Read(traced.substr(0, traced.size() - 1)).outlines.size() == 2);
  for (const std::size_t lost : {2U, 12U, 13U}) CHECK_REFUSED(Read(traced.substr(0, traced.size() - lost)), "cut off");
  for (const char* file :
       {"x,y\n0.125,0.250\n2.125,0.250\n2.125,1.250\n0.125,1.2", "x,y\n100,500\n104,500\n104,503\n100,50",
        "x,y,note\n0,0,a\n2,0,b\n2,1,c\n0,1", "id,x,y\na,0,0\na,2,0\na,0,1\na,0,0\nb,5,0\nb,7,0\nb,7,2"})
    CHECK_REFUSED(Read(file), "cut off");
  CHECK(Read("x,y\n0.125,0.250\n2.125,0.250\n2.125,1.250\n0.125,1.250").said.empty());
}

TEST_CASE("Cellpose's rows are bodies, numbered by their place in the file", "[tables]") {
  const Read read("0,0,4,0,4,3,0,3\n\n7,7\n10,0,14,0,15,2,14,4,10,4\n", {.pixel_size = 0.5});
  CHECK((areas(read.outlines) == "0:3 3:4.5" && read.says("\"2\"")));
  CHECK_REFUSED(Read("0,0,4,0,4,3,0,3\n10,0,14,0,15,2,14"), "line 2: an outline on one row needs pairs");
  CHECK(areas(Read("1,7,7,7,0,0\n1,7,7,7,2,0\n1,7,7,7,1,1\n").outlines) == "0:1");
}

TEST_CASE("Cellpose's chains give the walls of their label image", "[tables]") {
  const Outlines chains = Read("2,1,1,2,2,3,3,3,3,2,3,1\n4,1,4,2,4,3,5,2,6,2,5,2,5,1\n900,700\n").outlines;
  const Outlines image = traced(drawn({"........", "..1122..", ".111222.", "..112...", "........"}));
  REQUIRE(chains.size() == 3);
  for (const std::size_t k : {0U, 1U}) CHECK(chains[k].vertices == image[k].vertices);
  CHECK(chains[2].vertices == std::vector<Point>{{900, 700}, {901, 700}, {901, 701}, {900, 701}});
}

TEST_CASE("formats that are not read, or not built in, are named", "[tables]") {
  CHECK_REFUSED(Read("<?xml version=\"1.0\"?>\n<svg></svg>"), "SVG");
  CHECK_REFUSED(Read("  0\nSECTION\n  2\nHEADER\n"), "DXF");
  CHECK_REFUSED(Read("\0\0\x27\x0a\0\0"s), "shapefile; that is not read, so convert it with `ogr2ogr");
  CHECK_REFUSED(Read("PAR1\x15\0"s), "read_parquet");
  for (const char* comment : {"// cells\n", "/* a\n b */ ", "# cells\n\n# more\n"})
    CHECK_REFUSED(Read(comment + "{\"type\": \"Polygon\"}"s), "JSON after a comment");
  CHECK_REFUSED(Read("id,x,y\n1,,3\n1,,4\n1,,5\n"), "the column \"x\" is empty");
  CHECK_REFUSED(Read("id;x;y\na;1;NA\na;2;\na;3;\n"), "the column \"y\" is empty");
  CHECK_REFUSED(hl::io::parse_outlines("II*\0...."s), "built without libtiff");
  CHECK_REFUSED(hl::io::parse_outlines("{\"type\": \"Polygon\"}"), "built without nlohmann-json");
}

TEST_CASE("saved outlines read back exactly", "[tables]") {
  const Outlines saved{{{0, 0.1 + 0.2, {0, 1.0 / 3}}, "=a,\"b\""},
                       {{5, 9, {5, 4}}, "#2", 0, {{{6, 1}, {6, 2}, {7, 1}}, {11, 12, {11, 1}}}}};
  const Folder folder;
  hl::io::write_outlines(folder.path / "a", saved);
#ifdef HEATLIGHTNING_WITH_JSON
  hl::io::write_geojson(folder.path / "b", saved);
#endif
  for (const auto& file : std::filesystem::directory_iterator(folder.path)) {
    const Read read(contents(file));
    REQUIRE(read.outlines.size() == 2);
    for (std::size_t k = 0; k < 2; ++k) {
      CHECK(read.outlines[k].label == saved[k].label);
      CHECK(hl::detail::rings_of(read.outlines[k]) == hl::detail::rings_of(saved[k]));
    }
  }
}
