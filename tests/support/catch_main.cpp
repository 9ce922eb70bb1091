// Catch2 2 is header-only, and its main is compiled once, here.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
