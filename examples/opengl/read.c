// read DESCRIPTOR: imports the buffer or RGBA8 image whose memory is fd 3, and writes its bytes to standard output.
// It exits with 2 if this machine's OpenGL cannot import from the exporter's driver.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <GL/glext.h>

#include "../c/descriptor.h"

// The library exports no commands of extensions.
#define EXT(name) ((__typeof__(&name))eglGetProcAddress(#name))

enum { kFormatRgba8 = 37, kTilingLinear = 1, kCannotImport = 2 };

static bool open_context(void) {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
  if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) return false;
  const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 5, EGL_NONE};
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
  return context != EGL_NO_CONTEXT && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
}

static bool has_extension(const char* name) {
  GLint count = 0;
  glGetIntegerv(GL_NUM_EXTENSIONS, &count);
  while (count-- > 0) {
    if (strcmp((const char*)glGetStringi(GL_EXTENSIONS, count), name) == 0) return true;
  }
  return false;
}

static const char* obstacle(const char* descriptor) {
  if (!open_context()) return "There is no surfaceless OpenGL 4.5 context";
  if (!has_extension("GL_EXT_memory_object_fd")) return "OpenGL lacks GL_EXT_memory_object_fd";
  GLubyte device[GL_UUID_SIZE_EXT] = {0};
  GLubyte driver[GL_UUID_SIZE_EXT] = {0};
  EXT(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 0, device);
  EXT(glGetUnsignedBytevEXT)(GL_DRIVER_UUID_EXT, driver);
  return is_from(descriptor, device, driver) ? NULL : "OpenGL runs on another device or driver than the exporter";
}

// OpenGL closes the fd if this succeeds.
static GLuint import_memory(const char* descriptor, int fd) {
  GLuint memory;
  const GLint dedicated = equals(descriptor, "dedicated", "true");
  EXT(glCreateMemoryObjectsEXT)(1, &memory);
  EXT(glMemoryObjectParameterivEXT)(memory, GL_DEDICATED_MEMORY_OBJECT_EXT, &dedicated);
  EXT(glImportMemoryFdEXT)(memory, number(descriptor, "allocationSize"), GL_HANDLE_TYPE_OPAQUE_FD_EXT, fd);
  return memory;
}

static void read_buffer(const char* resource, GLuint memory, GLuint64 offset, size_t size, void* bytes) {
  GLuint buffer;
  glCreateBuffers(1, &buffer);
  EXT(glNamedBufferStorageMemEXT)(buffer, number(resource, "size"), memory, offset);
  glGetNamedBufferSubData(buffer, 0, size, bytes);
}

static void read_image(const char* resource, GLuint memory, GLuint64 offset, size_t size, void* bytes) {
  if (number(resource, "format") != kFormatRgba8) FAIL("This example reads r8g8b8a8-unorm only");
  GLuint texture;
  glCreateTextures(GL_TEXTURE_2D, 1, &texture);
  const bool linear = number(resource, "tiling") == kTilingLinear;
  glTextureParameteri(texture, GL_TEXTURE_TILING_EXT, linear ? GL_LINEAR_TILING_EXT : GL_OPTIMAL_TILING_EXT);
  EXT(glTextureStorageMem2DEXT)(texture, number(resource, "mipLevels"), GL_RGBA8, number(resource, "width"),
                                number(resource, "height"), memory, offset);
  glGetTextureImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, size, bytes);
}

int main(int argc, char** argv) {
  if (argc != 2) FAIL("usage: read DESCRIPTOR 3<MEMORY");
  const char* descriptor = argv[1];
  const char* resource = member(descriptor, "resource");
  check_format(descriptor);
  const char* problem = obstacle(descriptor);
  if (problem != NULL) {
    fprintf(stderr, "%s\n", problem);
    return kCannotImport;
  }

  const bool image = equals(resource, "kind", "\"image\"");
  const size_t size = image ? number(resource, "width") * number(resource, "height") * 4 : number(resource, "size");
  void* bytes = malloc(size);
  (image ? read_image : read_buffer)(resource, import_memory(descriptor, 3), number(descriptor, "offset"), size, bytes);
  const GLenum error = glGetError();
  if (error != GL_NO_ERROR) FAIL("OpenGL reports error 0x%x", error);
  fwrite(bytes, 1, size, stdout);
  free(bytes);
}
