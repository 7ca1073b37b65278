// Reads the members of a descriptor. This stands in for your JSON library, and relies on the text being what
// JSON.stringify makes of vkmem's own descriptor: no spaces, and "resource" last.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fail.h"

// The text from the value of the first member of that name onward.
static inline const char* member(const char* json, const char* name) {
  char key[64];
  const int length = snprintf(key, sizeof key, "\"%s\":", name);
  const char* found = strstr(json, key);
  if (found == NULL) FAIL("The descriptor has no %s", name);
  return found + length;
}

static inline uint64_t number(const char* json, const char* name) { return strtoull(member(json, name), NULL, 10); }

// `value` is JSON too, so a string comes with its quotes.
static inline bool equals(const char* json, const char* name, const char* value) {
  return strncmp(member(json, name), value, strlen(value)) == 0;
}

typedef struct {
  char json[39];
} Uuid;

// A UUID as a descriptor spells it, quotes included.
static inline Uuid spell_uuid(const uint8_t bytes[16]) {
  Uuid uuid = {"\""};
  char* end = uuid.json + 1;
  for (int i = 0; i < 16; i++) end += sprintf(end, i == 4 || i == 6 || i == 8 || i == 10 ? "-%02x" : "%02x", bytes[i]);
  *end = '"';
  return uuid;
}

// An opaque fd means something only to the device and the driver that exported it.
static inline bool is_from(const char* descriptor, const uint8_t device[16], const uint8_t driver[16]) {
  return equals(descriptor, "deviceUUID", spell_uuid(device).json) &&
         equals(descriptor, "driverUUID", spell_uuid(driver).json);
}

static inline void check_format(const char* descriptor) {
  if (number(descriptor, "version") != 1 || !equals(descriptor, "handleType", "\"opaque-fd\"")) {
    FAIL("Expected a descriptor of version 1 for an opaque fd");
  }
}
