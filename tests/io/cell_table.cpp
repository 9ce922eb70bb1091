#include <heatlightning/io/properties.hpp>

#include "support.hpp"

namespace {

struct Cells {
  std::string said;
  std::vector<hl::io::BodyProperties> of;

  explicit Cells(std::string_view bytes, const std::vector<std::string>& labels = {"7", "T cell"})
      : of(hl::io::parse_properties(bytes, labels, {.notify = [this](const std::string& line) { said += line + '\n'; }})
               .bodies) {}
};

}  // namespace

TEST_CASE("properties are the same in every dialect of table", "[cell_table]") {
  for (const char* table :
       {"id,reactivity,secretion\n7,0.5,2\nT cell,1250,0\n",
        "\xEF\xBB\xBFSecretion (1/s);Cell ID;Reactivity [um/s]\r\n0;T cell;1.250,0\r\n2;7;0,5\r\n;;\r\n",
        "Uptake, as measured\n\n,label,reactivity,secretion\n0,7.0,5e-1,2\n# struck out\n1,\"T cell\",1250,0",
        "\"id\" \"reactivity\" \"secretion\"\n\"1\" 7 0.5 2\n\"2\" \"T cell\" 1250 0\n",
        "# id\tuptake\tsecretion_rate\n7\t0.5\t2\nT cell\t1250\t0\n",
        ",reactivity,secretion\n7,.5,2\nT cell,1250,0\n"}) {
    CAPTURE(table);
    const Cells cells(table);
    CHECK(cells.said.empty());
    CHECK((cells.of[0].reactivity == 0.5 && cells.of[0].secretion == 2));
    CHECK((cells.of[1].reactivity == 1250 && cells.of[1].secretion == 0));
  }
}

TEST_CASE("a table of properties may have gaps, and columns of other things", "[cell_table]") {
  const Cells cells("cell type,cell id,wall,area,secretion\nB,7,Robin:2,3,NA\nB,8,,4,1\n");
  CHECK(cells.of[0].wall == "robin:2");
  CHECK((!cells.of[0].secretion && !cells.of[0].reactivity && cells.of[1].line == 0));
  CHECK(cells.said.find(R"(start_value): "cell type", "area")") != std::string::npos);
  CHECK(Cells("id,well,section,diffusivity,diffusivity_sd\n7,A,1,2,3\n").of[0].material[0] == 2);
  CHECK(Cells("id,reactivity\n7,Inf\n").of[0].reactivity == hl::detail::infinity);
  CHECK(Cells("id,reactivity\n07,1\n7,2\n", {"7", "07"}).of[1].reactivity == 1);
}

#ifdef HEATLIGHTNING_WITH_ICU
TEST_CASE("the ids of properties match in any encoding and normal form", "[cell_table]") {
  const std::array<std::string, 1> decomposed{"Zelle_a\xcc\x88"};
  for (const char* table : {"id,reactivity\nZelle_\xe4,2\n", "id,reactivity\nZelle_\xc3\xa4,2\n"})
    CHECK(hl::io::parse_properties(table, decomposed, {.formats = {hl::io::icu}}).bodies[0].reactivity == 2);
}
#endif

TEST_CASE("a table of properties gives the numbers of materials", "[cell_table]") {
  const Cells cells(
      "Cell;Wall permeability (um/s);decay_rate;Diffusivity;production;heatCapacity\n"
      "7;Inf;0,1;2,5;-1;4\nT cell;0;;;;\n");
  CHECK(cells.said.empty());
  CHECK(cells.of[0].material == hl::io::MaterialNumbers{2.5, 4, 0.1, -1, hl::detail::infinity});
  CHECK(cells.of[1].material == hl::io::MaterialNumbers{{{}, {}, {}, {}, 0}});

  const std::vector<std::string> ids{"a", "b"};
  const auto sites =
      hl::io::parse_properties("id;kon;k_off (1/s);on 2;off 2;initial value\na;1,5;2;3;4;7\nb;0;;;;\n", ids).bodies;
  CHECK(sites[0].binding == std::vector<hl::Binding>{{1.5, 2}, {3, 4}});
  CHECK(sites[0].start == 7);
  CHECK((sites[1].binding.empty() && !sites[1].start));
  CHECK_REFUSED(hl::io::parse_properties("id,k_on\na,1\n", ids), "needs one for the off rate");
  CHECK(hl::io::parse_properties("id,on,start,decay\na,1,2,3\n", ids, {.notify = {}}).bodies[0].binding.empty());
}

TEST_CASE("a table of properties that could be misread is refused", "[cell_table]") {
  for (const auto& [table, cause] : std::vector<std::pair<const char*, const char*>>{
           {"7,0.5\n", "needs a header"},
           {"id,area\n7,1\n", "needs a header"},
           {"id,reactivity\n", "rows under that"},
           {"x,reactivity\n7,1\n", "named as the id"},
           {"id,reactivity\n8,1\n", "no id matches"},
           {"id,reactivity\n7,0,5\n", "line 2: 3 cells"},
           {"id,reactivity\n7,1\n7.0,2\n", "line 3: the id \"7.0\" has a row already"},
           {"id,reactivity\n7,-1\n", "negative"},
           {"id,secretion\n7,high\n", "not a finite number"},
           {"id,secretion\n7,inf\n", "not a finite number"},
           {"id,diffusivity\n7,inf\n", "line 2: the diffusivity"},
           {"id\tsecretion\n7\t1,500\n", "decimals or thousands"},
           {"id,uptake,reactivity\n7,1,2\n", "the same thing"}})
    check_refusal([bytes = table] { Cells{bytes}; }, cause);
  for (const std::string title :
       {"permeabilty", "cell difusivity", "perm", "decya", "decayrate", "decay_time", "decay (s)", "half-life",
        "log_diffusivity", "D (um2/s)", "secretion per cell", "wall thickness", "Conductivity"})
    check_refusal([&] { Cells{"id,capacity," + title + "\n7,1,2\n"}; }, title + "\" is not known");
  for (const std::string title : {"decay (1/s)", "decay_per_s", "DecayConstant", "decay rate [s^-1]"})
    CHECK(Cells("id," + title + "\n7,2\n").of[0].material[2] == 2);
}
