#pragma once

// Macros that other libraries define, and that may come before our headers.

// Qt
#define signals public
#define slots
#define emit
#define forever for (;;)

// Windows, with NOMINMAX as Eigen needs
#define near
#define far
#define small char
#define interface struct

// X11, less its Success and Status, which Eigen itself cannot take
#define Complex 0
#define Convex 2
#define None 0L
#define Always 2
#define Above 0
#define Below 1
#define Opposite 4
#define Bool int
