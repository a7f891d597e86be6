// Not a plugin: loaded with LD_PRELOAD, it makes the file system fail as a network one can.
//   FAIL_CLOSE=TEXT    closing a written file whose path holds the text fails with EDQUOT
//   CORRUPT=TEXT       a write to such a file stores one wrong byte, and reports success
//   LOG_WRITES=TEXT    prints the range of each write to such a file
//   LOG_THREADS=1      prints a line for each thread that OpenMP starts

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

bool is_chosen(const char* variable, int descriptor) {
  const char* text = std::getenv(variable);
  if (text == nullptr || (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) return false;
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored)
             .string()
             .find(text) != std::string::npos;
}

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

#pragma GCC visibility push(default)

extern "C" int close(int descriptor) {
  const bool fails = is_chosen("FAIL_CLOSE", descriptor);
  const int result = original<int(int)>("close")(descriptor);
  if (fails) errno = EDQUOT;
  return fails ? -1 : result;
}

extern "C" ssize_t write(int descriptor, const void* data, std::size_t size) {
  std::string bytes(static_cast<const char*>(data), size);
  if (size > 0 && is_chosen("CORRUPT", descriptor)) bytes[size / 2] ^= 1;
  if (size > 0 && is_chosen("LOG_WRITES", descriptor))
    std::fprintf(stderr, "write at %ld\n", lseek(descriptor, 0, SEEK_CUR));
  return original<ssize_t(int, const void*, std::size_t)>("write")(descriptor, bytes.data(), size);
}

extern "C" int pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                              void* (*start)(void*), void* argument) {
  Dl_info library{};
  if (std::getenv("LOG_THREADS") != nullptr &&
      dladdr(reinterpret_cast<void*>(start), &library) != 0 &&
      std::string(library.dli_fname).find("libgomp") != std::string::npos)
    std::fputs("OpenMP starts a thread\n", stderr);
  return original<int(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*)>(
      "pthread_create")(thread, attributes, start, argument);
}

#pragma GCC visibility pop
