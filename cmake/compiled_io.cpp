// The optional formats that the build has found, compiled once. The target heatlightning::compiled_io builds this.
#undef HEATLIGHTNING_COMPILED_IO
#include <heatlightning/io/formats.hpp>

namespace heatlightning::detail {

std::vector<io::Format> compiled_formats() { return io::available_formats(); }

}  // namespace heatlightning::detail
