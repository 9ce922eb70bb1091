// The parts of Boost.Geometry that io/ uses, without the notices that Boost 1.74 prints about its own headers.
#pragma once

#ifndef BOOST_ALLOW_DEPRECATED_HEADERS
#define BOOST_ALLOW_DEPRECATED_HEADERS
#endif

#include <boost/geometry.hpp>
