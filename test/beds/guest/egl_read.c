// egl_read FRAME...: has EGL import each frame and OpenGL ES sample it, and writes its texels to standard output as
// RGBA with 8 bits each. A frame is "FOURCC WIDTH HEIGHT MODIFIER" and then "FD OFFSET STRIDE" for each plane, all as
// numbers.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <stdlib.h>

enum { kTextureExternal = 0x8D65, kMaxPlanes = 3 };

static void require(int holds, const char* what) {
  if (holds) return;
  (void)fprintf(stderr, "%s failed (EGL 0x%x, GL 0x%x)\n", what, eglGetError(), glGetError());
  exit(1);
}

static void add_shader(GLuint program, GLenum type, const char* source) {
  const GLuint shader = glCreateShader(type);
  glShaderSource(shader, 1, &source, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
}

// One triangle covers the viewport, and each of its fragments takes one texel.
static void use_program(void) {
  const GLuint program = glCreateProgram();
  add_shader(
      program, GL_VERTEX_SHADER,
      "#version 300 es\n"
      "out vec2 at;"
      "void main() { at = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.; gl_Position = vec4(at * 2. - 1., 0, 1); }");
  add_shader(program, GL_FRAGMENT_SHADER,
             "#version 300 es\n"
             "#extension GL_OES_EGL_image_external_essl3 : require\n"
             "precision highp float; uniform highp samplerExternalOES frame; in vec2 at; out vec4 colour;"
             "void main() { colour = texture(frame, at); }");
  glLinkProgram(program);
  glUseProgram(program);
  require(glGetError() == GL_NO_ERROR, "Linking the shaders");
}

static void read_frame(EGLDisplay display, char* text) {
  const EGLAttrib fourcc = strtol(text, &text, 0);
  const GLsizei width = (GLsizei)strtol(text, &text, 0);
  const GLsizei height = (GLsizei)strtol(text, &text, 0);
  const unsigned long long modifier = strtoull(text, &text, 0);
  EGLAttrib attributes[6 + 10 * kMaxPlanes + 1] = {
      EGL_LINUX_DRM_FOURCC_EXT, fourcc, EGL_WIDTH, width, EGL_HEIGHT, height};
  EGLAttrib* next = attributes + 6;
  for (int plane = 0; plane < kMaxPlanes && *text != '\0'; plane++) {
    // The names of a plane's fd, offset and stride follow each other, as do the two halves of its modifier.
    for (int member = 0; member < 3; member++) {
      *next++ = EGL_DMA_BUF_PLANE0_FD_EXT + 3 * plane + member;
      *next++ = strtol(text, &text, 0);
    }
    for (int half = 0; half < 2; half++) {
      *next++ = EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT + 2 * plane + half;
      *next++ = (EGLAttrib)((modifier >> (32 * half)) & 0xffffffff);
    }
  }
  *next = EGL_NONE;
  EGLImage image = eglCreateImage(display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL, attributes);
  require(image != EGL_NO_IMAGE, "eglCreateImage");
  ((void (*)(GLenum, EGLImage))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(kTextureExternal, image);
  glTexParameteri(kTextureExternal, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(kTextureExternal, GL_TEXTURE_MAG_FILTER, GL_NEAREST);

  glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, width, height);
  glViewport(0, 0, width, height);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  const size_t size = (size_t)4 * width * height;
  void* texels = malloc(size);
  glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, texels);
  require(glGetError() == GL_NO_ERROR, "Drawing");
  require(fwrite(texels, size, 1, stdout) == 1, "Writing");
  free(texels);
}

int main(int count, char** frames) {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
  require((int)eglInitialize(display, NULL, NULL), "eglInitialize");
  const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
  require((int)eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "eglMakeCurrent");
  use_program();

  GLuint framebuffer = 0;
  GLuint renderbuffer = 0;
  GLuint texture = 0;
  glGenFramebuffers(1, &framebuffer);
  glGenRenderbuffers(1, &renderbuffer);
  glGenTextures(1, &texture);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  glBindTexture(kTextureExternal, texture);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
  for (int i = 1; i < count; i++) read_frame(display, frames[i]);
  return 0;
}
