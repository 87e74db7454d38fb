// A stream writes the memory that it was given.
#include <assert.h>
#include <stdio.h>

void a_stream_writes_its_buffer(FILE *stream) {
  static char buffer[256];
  setvbuf(stream, buffer, _IOFBF, sizeof buffer);
  buffer[0] = 0;
  fputs("x", stream);
  assert(buffer[0] == 0); // can-fail
}

void a_flush_publishes_a_memory_stream(void) {
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  if (!stream) return;
  fflush(stream);
  size_t before = size;
  fprintf(stream, "abc");
  fclose(stream);
  assert(size == before); // can-fail
}
