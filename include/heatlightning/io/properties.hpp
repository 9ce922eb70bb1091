// Reads the walls and materials of bodies from a table. docs/files.md describes it.
#pragma once

#include "heatlightning/io/read.hpp"
#include "heatlightning/io/tables.hpp"

namespace heatlightning::io {

/// The properties of the bodies that have these labels. It throws InvalidInput, with the line and the cause, for
/// anything broken or ambiguous.
PropertyTable parse_properties(std::string_view bytes, std::span<const std::string> labels,
                               const ReadOptions& options = {});

}  // namespace heatlightning::io

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/io/text/properties.hpp"
#endif
