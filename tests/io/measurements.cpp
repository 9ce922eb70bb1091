#include <heatlightning/io/profile.hpp>

#include "support.hpp"

namespace {

/// Each row as "series@time=value~sigma".
std::string measured(std::string_view bytes) {
  std::string all;
  for (const auto& row : hl::io::parse_measurements(bytes, {.formats = hl::io::available_formats(), .notify = {}}).rows)
    all += hl::detail::text(all.empty() ? "" : " ", row.series, '@', row.time, '=', row.value,
                            row.sigma > 0 ? hl::detail::text('~', row.sigma) : "");
  return all;
}

}  // namespace

TEST_CASE("measurements read the same however their table is laid out", "[measurements]") {
  for (const char* bytes :
       {"id,time,value\n1,0.5,2.5\n7,0.5,3\n1,2,4\n", "1 0.5 2.5\n7 0.5 3\n1 2 4\n",
        "\xef\xbb\xbfRun 3 of May\r\n\r\nCount;Time (s);Cell ID\r\n2,5;0,5;1\r\n3;0,5;7\r\n;1;7\r\n4;2;1\r\n",
        ",probe,t,drawdown\n0,1,0.5,2.5\n1,7,0.5,3\n2,1,2,4\n", "# id time value\n1 0.5 2.5\n7 0.5 3\n1 2 4\n",
        "id,time,captured,rate,x\n1,0.5,2.5,9,9\n7,0.5,3,9,9\n1,2,4,9,9\n", "time\t1\t7\n0.5\t2.5\t3\n2\t4\tNA\n",
        "time,1,7\ndays,m,m\n0.5,2.5,3\n2,4,\n", "id,time,value\n-,days,m\n1,0.5,2.5\n7,0.5,3\n1,2,4\n"}) {
    CAPTURE(bytes);
    CHECK(measured(bytes) == "1@0.5=2.5 7@0.5=3 1@2=4");
  }
  CHECK(measured("minutes,cell 1,cell b\n1,2,3\n") == "cell 1@1=2 cell b@1=3");
  CHECK(measured("# time (d), head (m)\n0.025 -0.057\n") == "head@0.025=-0.057");
  CHECK(measured("id,time,value,SD\na,1,2,0.5\n") == "a@1=2~0.5");
  CHECK(measured("id,time,captured,rate\na,inf,nan,2\n") == "a@inf=2");
  CHECK(measured("a,2\nb,3\n") == "a@inf=2 b@inf=3");
}

TEST_CASE("a table of measurements that is in doubt is refused with its line", "[measurements]") {
  CHECK_REFUSED(measured("1,0.5,0.1\n2,0.7,0.1\n"), "line 1: nothing says what the 3 columns hold");
  CHECK_REFUSED(measured("id,time,head,level\na,1,2,3\n"), "both \"head\" and \"level\" may be the values");
  CHECK_REFUSED(measured("id,time,value\na,1,2\nb,soon,2\n"), "line 3: the time is \"soon\"");
  CHECK_REFUSED(measured("id,time,value,sigma\na,1,2,1\nb,1,2,\n"), "line 3: the sigma is missing");
  CHECK_REFUSED(measured("id,time,value,sigma\na,1,2,0\n"), "line 2: the sigma must be positive");
  CHECK_REFUSED(measured("id,time,value\na,1,2,5\n"), "line 2: 4 cells");
  CHECK_REFUSED(measured("id,time,value\n,1,2\na,2,3\n"), "line 2: the id is missing");
  CHECK_REFUSED(measured("id,time,value\n"), "no line holds a value");
}
