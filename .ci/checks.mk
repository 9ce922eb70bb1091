# The checks beside `cmake/run.sh test`. Run one with, for example, `make -f .ci/checks.mk lint`.
.SILENT:

out := build/ci
headers := $(shell find include -name '*.hpp')
programs := $(shell find tests examples benchmarks -name '*.cpp' | sort)
flags := -std=c++20 -pthread -I. -Iinclude -isystem /usr/include/eigen3 -DCATCH_MAJOR=2 -DOMPI_SKIP_MPICXX \
  $(addprefix -isystem ,$(shell mpicxx --showme:incdirs))
with_io := $(addprefix -DHEATLIGHTNING_WITH_,TIFF PNG ZLIB ZIP JSON GEOS ICU MUMPS)
export WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror
catch := build/tests/libcatch_main.a
compiled := build/libheatlightning_compiled.a
compilers := g++ clang++
$(shell mkdir -p $(out))

# One translation unit from the sources $(2), whose mains get names of their own.
unity = for source in $(2); do \
  printf '\#define main main_%s\n\#include "%s"\n\#undef main\n' "$$(echo $$source | tr /. __)" $$source; done >$(1)

# What follows the tests. The longest go first.
rest: layers address types plain fuzz consume examples thread libcxx mixed manual mingw bare half-present fast-math

layers:
	.ci/layers

format:
	clang-format --dry-run -Werror $(headers) $(programs) cmake/*.cpp $(shell find tests examples benchmarks -name '*.hpp')

# Before version 22, clang-tidy spends most of its time in the system's headers. The two warnings are of Catch2 and libstdc++.
lint:
	$(call unity,$(out)/$@.cpp,$(filter-out %/catch_main.cpp,$(programs)))
	clang-tidy-22 --quiet $(out)/$@.cpp -- $(flags) $(with_io) $(WARNINGS) -Wno-c2y-extensions -Wno-deprecated-declarations

types: $(compilers:%=types-%)
types-%:
	.ci/alone $(out)/$@ $* $(flags) $(WARNINGS)

# As most users build: without -march=native, and so with no fused multiply-add. Of the slow tests only those of curves run,
# which take seconds without the sanitizers.
plain:
	$(call unity,$(out)/$@.cpp,$(addprefix tests/,geometry/boundary.cpp geometry/contacts.cpp geometry/curves.cpp survey/survey.cpp \
	  survey/regressions.cpp))
	g++ $(flags) -O1 -c cmake/compiled.cpp -o $(out)/$@_library.o
	g++ $(flags) -O1 -DHEATLIGHTNING_COMPILED $(out)/$@_library.o $(out)/$@.cpp $(catch) -o $(out)/$@
	$(out)/$@ '~[slow],[curves]'

# The slowest tests are left out. The standard library's assertions are on, like the library's own.
address:
	$(call unity,$(out)/$@.cpp,$(addprefix tests/,problem/bad_input.cpp geometry/boundary.cpp geometry/curves.cpp \
	  linalg/least_squares.cpp lightning/layout.cpp lightning/adaptive_fit.cpp fem/elements.cpp query/transfer.cpp \
	  first_passage.cpp long_time.cpp shares.cpp steady_state.cpp problem/materials.cpp geometry/repeating.cpp \
	  exchange.cpp effective_medium.cpp results/tails.cpp readings.cpp problem/binding.cpp problem/patches.cpp sensitivities.cpp \
	  fitting.cpp modes.cpp problem/media.cpp problem/drift.cpp geometry/revolved.cpp))
	clang++ $(flags) -O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS \
	  $(out)/$@.cpp $(catch) -o $(out)/$@
	.ci/sanitized $(out)/$@ '~[slow]'

thread:
	$(call unity,$(out)/$@.cpp,tests/lightning/adaptive_fit.cpp tests/linalg/cholesky.cpp tests/shares.cpp tests/util/threads.cpp)
	clang++ $(flags) -O1 -gline-tables-only -fsanitize=thread $(out)/$@.cpp $(catch) -o $(out)/$@
	.ci/sanitized $(out)/$@ '[threads]'

fuzz:
	clang++ $(flags) -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all $(addprefix -DHEATLIGHTNING_WITH_,TIFF PNG JSON) \
	  tests/io/fuzz.cpp -ltiff -lpng -o $(out)/$@
	mkdir -p $(out)/corpus
	printf 'Iout\000\344\002\000\000\000\000\000\000\011\000\007%048d' 0 | tr 0 '\000' >$(out)/corpus/oval.roi
	printf '1,1,9,1,9,7,1,7\n11,1,19,1,19,7\n' >$(out)/corpus/outlines.txt
	printf 'id,wall,reactivity,secretion\n1,robin,0.5,2\na,,inf,NA\n' >$(out)/corpus/cells.csv
	printf 'id,wkt\na,"POLYGON((0 0,4 0,4 4,0 0))"\n' >$(out)/corpus/column.csv
	printf 'probe;t (s);value;sigma\na;0,5;2;0,1\nb;1;NA;0,1\n' >$(out)/corpus/data.csv
	CORPUS=$(out)/corpus build/bin/io_tests '[image_files],[json],[tables]' >/dev/null
	.ci/sanitized $(out)/$@ -seed=1 -runs=30000 -max_len=600 -verbosity=0 -artifact_prefix=$(out)/ $(out)/corpus examples/data 2>$(out)/fuzz.log \
	  || { tail -n 60 $(out)/fuzz.log; false; }

examples:
	MAKEFLAGS= MAKELEVEL= cmake/run.sh demo
	MAKEFLAGS= MAKELEVEL= cmake/run.sh gallery triangle narrow_escape

# Files for different processors in one program. The linker keeps the first copy of what they share, so try both orders.
# With -flto, GCC compares the definitions of each type.
mixed:
	g++ $(flags) -flto -ffat-lto-objects -march=native -c tests/package/wide.cpp -o $(out)/wide.o
	g++ $(flags) -flto -ffat-lto-objects -c tests/package/narrow.cpp -o $(out)/narrow.o
	cd $(out) && g++ -r -flto -Werror=odr -Werror=lto-type-mismatch wide.o narrow.o -o both.o
	cd $(out) && for pair in 'wide.o narrow.o' 'narrow.o wide.o'; do g++ -pthread -fno-lto $$pair -o $@ && ./$@ || exit; done

# The standard library of every Mac.
libcxx:
	$(call unity,$(out)/$@.cpp,tests/io/read.cpp tests/io/tables.cpp)
	clang++ $(flags) -stdlib=libc++ $(WARNINGS) $(out)/$@.cpp tests/support/catch_main.cpp -o $(out)/$@
	$(out)/$@
	clang++ $(flags) -stdlib=libc++ $(WARNINGS) -fsyntax-only cmake/compiled.cpp

# After windows.h and its macros. The cross compiler may see Boost, but none of this system's other headers.
mingw:
	mkdir -p $(out)/boost && ln -sfn /usr/include/boost $(out)/boost/boost
	(echo '#include <windows.h>'; for name in heatlightning fitting modes io/read io/write io/simplify io/smooth io/profile reference/asymptotic \
	  reference/boundary_integral reference/monte_carlo; do echo "#include <heatlightning/$$name.hpp>"; done) | \
	  x86_64-w64-mingw32-g++-posix -std=c++20 -Iinclude -isystem /usr/include/eigen3 -isystem $(out)/boost $(WARNINGS) -fsyntax-only -xc++ -

# Without any optional library, the program says what a file needs.
bare:
	$(call unity,$(out)/$@.cpp,$(wildcard examples/command/*.cpp))
	clang++ $(flags) $(WARNINGS) -DHEATLIGHTNING_COMPILED $(out)/$@.cpp examples/capture/main.cpp $(compiled) -o $(out)/$@
	printf '\211PNG\r\n\032\n' >$(out)/image.png
	$(out)/$@ $(out)/image.png --list 2>&1 | grep -q libpng

# The README's program as it stands; and the code of the other pages, in order, as the body of a program.
body = awk '/^```$$/ {on = 0} on && /^\#include/ {print; next} on {body = body $$0 "\n"} /^```cpp/ {on = 1} \
  END {print "int main() {\n" body "}"}' $(1)
manual:
	awk '/^```$$/ {on = 0} on; /^```cpp/ {on = 1}' README.md >$(out)/readme.cpp
	$(call body,docs/guide.md docs/files.md) >$(out)/manual.cpp
	$(call body,docs/stages.md) | g++ $(flags) -DHEATLIGHTNING_COMPILED -Wall -Wno-unused -Werror -fsyntax-only -xc++ -
	for name in readme manual; do \
	  g++ $(flags) -DHEATLIGHTNING_COMPILED -Wall -Wno-unused -Werror $(out)/$$name.cpp $(compiled) -o $(out)/$$name || exit; done
	cp examples/data/cells.csv $(out)
	cd $(out) && ./readme && ./manual

consume:
	MAKEFLAGS= MAKELEVEL= .ci/consume

half-present:
	MAKEFLAGS= MAKELEVEL= .ci/half_present

fast-math:
	for compiler in $(compilers); do \
	  $$compiler $(flags) -ffast-math -E include/heatlightning/solution.hpp 2>&1 >/dev/null | grep -q 'without -ffast-math' || exit; done

.PHONY: rest layers format lint types plain address thread fuzz examples mixed libcxx mingw bare manual consume half-present fast-math
