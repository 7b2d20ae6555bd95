#pragma once

// CMake reads the project's version from these lines.
#define MICROMACRO_VERSION_MAJOR 1
#define MICROMACRO_VERSION_MINOR 2
#define MICROMACRO_VERSION_PATCH 0
#define MICROMACRO_VERSION_STRING "1.2.0"
