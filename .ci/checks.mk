# The checks after `cmake/run.sh test`. Run one with, for example, `make -f .ci/checks.mk lint`.
.SILENT:

out := build/ci
headers := $(shell find include -name '*.hpp')
programs := $(shell find tests examples benchmarks -name '*.cpp' | sort)
flags := -std=c++20 -pthread -I. -Iinclude -isystem /usr/include/eigen3 -DCATCH_MAJOR=2 -DOMPI_SKIP_MPICXX \
  $(addprefix -isystem ,$(shell mpicxx --showme:incdirs))
export WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror
catch := build/tests/libcatch_main.a
compilers := g++ clang++
$(shell mkdir -p $(out))

# One translation unit from the sources $(2), whose mains get names of their own.
unity = for source in $(2); do \
  printf '\#define main main_%s\n\#include "%s"\n\#undef main\n' "$$(echo $$source | tr /. __)" $$source; done >$(1)

# The longest go first.
all: address lint thread fuzz examples manual format $(compilers:%=consume-%) types
	echo "all checks hold"

format:
	clang-format --dry-run -Werror $(headers) $(programs) $(shell find tests examples benchmarks -name '*.hpp')

lint: lint-tests lint-examples
lint-tests: sources := $(filter-out %/catch_main.cpp,$(filter tests/%,$(programs)))
lint-examples: sources := $(filter-out tests/%,$(programs))
lint-%:
	$(call unity,$(out)/$@.cpp,$(sources))
	clang-tidy --quiet $(out)/$@.cpp -- $(flags) $(WARNINGS)

# Each header alone, under each compiler.
types: $(foreach compiler,$(compilers),$(headers:include/%=alone/$(compiler)/%))
alone/%:
	echo '#include <$(shell echo $* | cut -d/ -f2-)>' | $(firstword $(subst /, ,$*)) $(flags) $(WARNINGS) -fsyntax-only -xc++ -

# These builds are also the ones without -march=native. The slowest test files are left out.
address:
	$(call unity,$(out)/$@.cpp,$(addprefix tests/,problem/bad_input.cpp geometry/boundary.cpp clustering/layout.cpp \
	  least_squares/least_squares.cpp fit/refinement.cpp fit/large_scenes.cpp first_passage.cpp steady.cpp))
	clang++ $(flags) -O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all $(out)/$@.cpp $(catch) -o $(out)/$@
	.ci/sanitized $(out)/$@ '~Monte Carlo*'

thread:
	clang++ $(flags) -O1 -gline-tables-only -fsanitize=thread tests/fit/refinement.cpp $(catch) -o $(out)/$@
	.ci/sanitized $(out)/$@ '[threads]'

fuzz:
	clang++ $(flags) -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all tests/io/fuzz.cpp -o $(out)/$@
	mkdir -p $(out)/corpus
	.ci/sanitized $(out)/$@ -seed=1 -runs=30000 -max_len=600 -verbosity=0 -artifact_prefix=$(out)/ $(out)/corpus examples/data 2>$(out)/fuzz.log \
	  || { tail -n 60 $(out)/fuzz.log; false; }

examples:
	MAKEFLAGS= MAKELEVEL= cmake/run.sh demo
	MAKEFLAGS= MAKELEVEL= cmake/run.sh gallery triangle narrow_escape

# The README's program as it stands; and the code of the other pages, in order, as the body of one more.
manual:
	awk '/^```$$/ {on = 0} on; /^```cpp/ {on = 1}' README.md >$(out)/readme.cpp
	awk '/^```$$/ {on = 0} on && /^#include/ {print; next} on {body = body $$0 "\n"} /^```cpp/ {on = 1} \
	  END {print "int main() {\n" body "}"}' docs/guide.md docs/files.md >$(out)/manual.cpp
	for name in readme manual; do g++ $(flags) -O1 -Wall -Wno-unused -Werror $(out)/$$name.cpp -o $(out)/$$name || exit; done
	cp examples/data/cells.csv $(out)
	cd $(out) && ./readme && ./manual

consume-%:
	MAKEFLAGS= MAKELEVEL= .ci/consume $*

.PHONY: all format lint types address thread fuzz examples manual
