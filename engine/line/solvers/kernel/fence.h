/* Marks bytes that nothing may touch. Only a build with AddressSanitizer takes any notice (see .ci/checked). */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define fence(start, size) __asan_poison_memory_region((void *)(start), size)
#else
#define fence(start, size) ((void)0)
#endif
