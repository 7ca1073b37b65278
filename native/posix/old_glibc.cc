// The prebuilds link a libstdc++ that reads this variable of glibc 2.32 to an older glibc. Zero is always a safe value.
#ifdef VKMEM_OLD_GLIBC
extern "C" {
char __libc_single_threaded = 0;
}
#endif
