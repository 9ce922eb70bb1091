#include "support.hpp"

#ifdef HEATLIGHTNING_WITH_JSON
namespace {

/// A triangle of this area, with more members after its coordinates.
std::string triangle_at(int left, int area, const std::string& more = "") {
  return hl::detail::text(R"({"type": "Polygon", "coordinates": [[[)", left, ", 0], [", left + 2, ", 0], [", left, ", ",
                          area, "]]]", more, "}");
}

std::string feature_of(const std::string& geometry, const std::string& properties) {
  return R"({"type": "Feature", "geometry": )" + geometry + R"(, "properties": {)" + properties + "}}";
}

std::string collection(const std::string& features, const std::string& more = "") {
  return R"({"type": "FeatureCollection", "features": [)" + features + "]" + more + "}";
}

}  // namespace

TEST_CASE("GeoJSON gives its features' ids, and QuPath's annotations give way to its cells", "[json]") {
  const auto feature = [](const std::string& more, const std::string& shift) {
    return R"({"type": "Feature", )" + more +
           R"(, "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [2, 0, 9], [0, )" + shift + "], [0, 0]]]}}";
  };
  const std::string cell = feature(R"("id": 7, "properties": {"objectType": "cell", "measurements": {"a": NaN}})", "1");
  const std::string region = feature(R"("id": "PathAnnotationObject")", "5");
  const std::array files{"[" + region + ',' + cell + "]", region + '\n' + cell,
                         R"({"features": [)" + region + ',' + cell + R"(], "type": "FeatureCollection"})"};
  for (const std::string& file : files) {
    CHECK((areas(Read(file).outlines) == "7:1" && Read(file).says("annotations were left out")));
    CHECK_REFUSED(Read(file.substr(0, file.size() - 3)), "cut short");
  }
  CHECK(areas(Read(region).outlines) == "0:5");
  CHECK(
      areas(
          Read(
              R"({"type": "MultiPolygon", "coordinates": [[[[0,0],[4,0],[0,4]], [[1,1],[2,1],[1,2]]], [[[5,0],[7,0],[5,1]]]]})")
              .outlines) == "0:8.5");
  CHECK_REFUSED(Read(feature(R"("id": "k")", "\"1\"")), "feature \"k\": a position must be two finite numbers");
  CHECK_REFUSED(Read(std::string(100'000, '[')), "nested more than");
}

TEST_CASE("an id may stand in a property, or beside the geometry", "[json]") {
  const auto pair = [](const std::string& a, const std::string& b) {
    return Read(collection(feature_of(triangle_at(0, 1), a) + ',' + feature_of(triangle_at(5, 2), b)));
  };
  CHECK(areas(pair(R"("name": "n", "label": 7)", R"("name": "m", "label": 9)").outlines) == "7:1 9:2");
  CHECK(areas(pair(R"("class_id": 1, "CellID": "p")", R"("class_id": 2, "CellID": "q")").outlines) == "p:1 q:2");
  CHECK(areas(pair(R"("fov": 1, "cell_id": 4)", R"("fov": 2, "cell_id": 4)").outlines) == "1_4:1 2_4:2");
  CHECK(areas(pair(R"("well": "A", "fov": 1, "cell_id": 4)", R"("well": "A", "fov": 2, "cell_id": 4)").outlines) ==
        "A_1_4:1 A_2_4:2");
  CHECK(areas(pair(R"("time": "early", "cell_id": 4)", R"("time": "late", "cell_id": 4)").outlines) == "0:1 1:2");
  CHECK(areas(pair(R"("Cell: Area": 1.5)", R"("Cell: Area": 2.5)").outlines) == "0:1 1:2");
  const Read classes = pair(R"("label": "tumour")", R"("label": "tumour")");
  CHECK((areas(classes.outlines) == "0:1 1:2" && classes.says("\"label\" repeats")));
  CHECK(areas(Read(R"({"type": "GeometryCollection", "geometries": [)" + triangle_at(0, 1, R"(, "cell": 12)") + ',' +
                   triangle_at(5, 2, R"(, "cell": 3)") + "]}")
                  .outlines) == "12:1 3:2");
}

TEST_CASE("features are found in collections and in QuPath's hierarchy, and nowhere else", "[json]") {
  const std::string a = feature_of(triangle_at(0, 1), R"("id": "a")"),
                    b = feature_of(triangle_at(5, 2), R"("id": "b")");
  CHECK(areas(Read('[' + collection(a) + ',' + collection(b) + ']').outlines) == "a:1 b:2");
  CHECK(areas(Read(collection(a, R"(, "bbox": [0, 0, 9, 9], "extent": )" + b + R"(, "shapes": [1])")).outlines) ==
        "a:1");
  const Read twice(collection(a + ',' + b + ',' + a));
  CHECK((areas(twice.outlines) == "a:1 b:2" && twice.says("repeat another")));
  const auto holder = [](const std::string& kind, const std::string& children) {
    return feature_of(triangle_at(0, 9), R"("id": ")" + kind + R"(", "objectType": ")" + kind +
                                             R"(", "childObjects": [)" + children + ']');
  };
  CHECK(areas(Read(holder("annotation", holder("annotation", a) + ',' + b)).outlines) == "a:1 b:2");
  const Read cell(holder("annotation", holder("cell", a)));
  CHECK((areas(cell.outlines) == "cell:9" && cell.says("inside the cells")));
}

TEST_CASE("a system of longitude and latitude is refused by its code, and an id is no code", "[json]") {
  const auto read = [](const std::string& system) {
    return Read(collection(feature_of(triangle_at(0, 1), R"("id":4326)"),
                           R"(, "crs": {"properties": {"name": ")" + system + R"("}})"));
  };
  for (const char* system : {"urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::4326", "epsg:4258"})
    CHECK_REFUSED(read(system), "longitude");
  for (const char* system : {"", "EPSG:32633", "EPSG:43260"}) CHECK(read(system).said.empty());
  // GeoJSON is in degrees unless it says otherwise; but what was saved here is in lengths.
  CHECK_REFUSED(Read(R"({"type": "Polygon", "coordinates": [[[10, 60], [10.001, 60], [10, 60.001]]]})"), "longitude");
  const Folder folder;
  hl::io::write_geojson(folder.path / "a", Outlines{{{{10, 60}, {10.001, 60}, {10, 60.001}}, "a"}});
  CHECK(Read(contents(folder.path / "a")).outlines.size() == 1);
}

TEST_CASE("features of several frames need a plane", "[json]") {
  const std::string qupath = collection(feature_of(triangle_at(0, 1), "") + ',' +
                                        feature_of(triangle_at(0, 2, R"(, "plane": {"c": -1, "z": 2, "t": 0})"), ""));
  CHECK_REFUSED(Read(qupath), "--plane N, among 1, 3");
  CHECK(areas(Read(qupath, {.plane = 1}).outlines) == "0:1");
  CHECK(areas(Read(qupath, {.plane = 3}).outlines) == "1:2");
  const std::string tracked = collection(feature_of(triangle_at(0, 1), R"("frame": 1, "label": 5)") + ',' +
                                         feature_of(triangle_at(9, 2), R"("frame": 2, "label": 5)"));
  CHECK_REFUSED(Read(tracked), "--plane");
  CHECK(areas(Read(tracked, {.plane = 2}).outlines) == "5:2");
}

TEST_CASE("LabelMe's shapes are bodies, unless a group joins them", "[json]") {
  const Read read(R"({"version": "5", "shapes": [
      {"label": "cell", "points": [[0, 0], [2, 0], [0, 1]], "group_id": null, "shape_type": "polygon"},
      {"label": "cell", "points": [[8, 3], [5, 1]], "group_id": null, "shape_type": "rectangle"},
      {"label": "split", "points": [[0, 5], [2, 5], [0, 6]], "group_id": 1},
      {"label": "split", "points": [[3, 5], [5, 5], [3, 7]], "group_id": 1},
      {"label": "scale", "points": [[0, 9], [9, 9]], "shape_type": "line"},
      {"label": "bead", "points": [[15, 5], [15, 6]], "shape_type": "circle"}], "imageWidth": 20, "imageHeight": 10})",
                  {.frame = true});
  CHECK((areas(read.outlines) == "cell_1:1 cell_2:6 split:3 bead:3.14159265 frame:200" && read.says("\"scale\"")));
  CHECK_REFUSED(Read(R"({"shapes": [{"label": "m", "points": [[0, 0], [2, 2]], "shape_type": "mask"}]})"),
                "it is a mask");
  CHECK_REFUSED(Read(R"({"shapes": [{"label": "_background_", "points": [[0, 0], [2, 2], [0, 2]]}]})"), "no body");
}

TEST_CASE("COCO's polygons are read an image at a time, and its run-length masks are named", "[json]") {
  const std::string polygon =
      R"({"id": 11, "image_id": 40, "segmentation": [[0, 0, 2, 0, 0, 1], [5, 0, 7, 0, 5, 2]], "bbox": [0, 0, 7, 2]})";
  const std::string mask = R"({"id": 12, "image_id": 30, "segmentation": {"size": [9, 9], "counts": "0;3"}})";
  const std::string file =
      R"({"images": [{"id": 30}, {"id": 40, "width": 9, "height": 4}], "annotations": [)" + polygon + ',' + mask + "]}";
  CHECK_REFUSED(Read(file), "2 images; pick one with --plane");
  CHECK(areas(Read(file, {.plane = 2, .frame = true}).outlines) == "11:3 frame:36");
  CHECK_REFUSED(Read(file, {.plane = 1}), "run-length masks are not read");
  CHECK_REFUSED(Read('[' + polygon + R"(, {"id": 5, "image_id": 40, "segmentation": {"counts": [1]}}])"), "run-length");
  CHECK(areas(Read('[' + polygon + ']').outlines) == "11:3");
  CHECK_REFUSED(Read(R"([{"id": 1, "segmentation": [[0, 0, 2, 0, 0]]}])"), "pairs of finite numbers");
}
#endif
