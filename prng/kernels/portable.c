/* The loops for any machine. Compilers turn them into SSE2 or NEON. */
#define BACKEND prng_portable
#define BACKEND_NAME "portable"
#define VECTOR_BYTES 16
#include "backend.h"
