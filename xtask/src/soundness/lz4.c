/* Round trips through lz4's blocks, streams, frames and files at every level, and damaged input. */
#define LZ4F_STATIC_LINKING_ONLY
#include "lz4.h"
#include "lz4file.h"
#include "lz4frame.h"
#include "lz4hc.h"
#include "samples.h"
#include "xxhash.h"

enum { ROOM = 400000, DICTIONARY = 3000 };
static char packed[ROOM], unpacked[ROOM], *dictionary;

static void blocks(const char *data, int size, int level) {
    int length = level < 1 ? LZ4_compress_fast(data, packed, size, ROOM, 1 - 9 * level)
                           : LZ4_compress_HC(data, packed, size, LZ4_compressBound(size), level);
    REQUIRE(LZ4_decompress_safe(packed, unpacked, length, size) == size && !memcmp(data, unpacked, size));
    REQUIRE(LZ4_decompress_fast(packed, unpacked, size) == length);
    printf("%d to %d, %x\n", size, length, XXH32(packed, length, level));
    for (int count = size < 5000 ? 20 : 2; count > 0; count--) {
        size_t left = length;
        char *broken = (char *)damaged(packed, &left);
        printf("damaged %d", LZ4_decompress_safe(broken, unpacked, left, size));
        printf(" %d", LZ4_decompress_safe_partial(broken, unpacked, left, below(size + 1), size));
        printf(" %d\n", LZ4_decompress_safe_usingDict(broken, unpacked, left, size + 100, dictionary, DICTIONARY));
        free(broken);
    }
    int taken = size, room = 1 + below(length);
    if (level < 1) {
        printf("cramped %d", LZ4_compress_default(data, packed, size, room));
        length = LZ4_compress_destSize(data, packed, &taken, room);
    } else {
        void *state = malloc(LZ4_sizeofStateHC());
        printf("cramped %d", LZ4_compress_HC_extStateHC(state, data, packed, size, room, level));
        length = LZ4_compress_HC_destSize(state, data, packed, &taken, room, level);
        free(state);
    }
    printf(" %d %d\n", length, taken);
}

static void streams(const char *data, int size, int level) {
    static char saved[65536];
    LZ4_stream_t *fast = LZ4_createStream();
    LZ4_streamHC_t *tight = LZ4_createStreamHC();
    LZ4_streamDecode_t *reader = LZ4_createStreamDecode();
    LZ4_resetStreamHC_fast(tight, level);
    LZ4_loadDict(fast, dictionary, DICTIONARY);
    LZ4_loadDictHC(tight, dictionary, DICTIONARY);
    LZ4_setStreamDecode(reader, dictionary, DICTIONARY);
    for (int at = 0, piece; at < size; at += piece) {
        piece = smaller(1 + below(6000), size - at);
        int length = level < 1 ? LZ4_compress_fast_continue(fast, data + at, packed, piece, ROOM, 1)
                               : LZ4_compress_HC_continue(tight, data + at, packed, piece, ROOM);
        REQUIRE(LZ4_decompress_safe_continue(reader, packed, unpacked + at, length, piece) == piece);
        if (!below(3)) level < 1 ? LZ4_saveDict(fast, saved, below(65536)) : LZ4_saveDictHC(tight, saved, below(65536));
        printf("piece %d\n", length);
    }
    REQUIRE(!memcmp(data, unpacked, size));
    LZ4_freeStreamDecode(reader);
    LZ4_freeStreamHC(tight);
    LZ4_freeStream(fast);
}

/* The number of bytes, or -1. */
static long read_frame(const char *frame, size_t length, int dictionary_size, unsigned step) {
    LZ4F_dctx *reader;
    size_t in = 0, out = 0, hint = 1;
    LZ4F_createDecompressionContext(&reader, LZ4F_VERSION);
    while (hint && !LZ4F_isError(hint) && in < length && out < ROOM) {
        size_t taken = smaller(1 + below(step), length - in), given = smaller(1 + below(step), ROOM - out);
        hint = LZ4F_decompress_usingDict(reader, unpacked + out, &given, frame + in, &taken, dictionary, dictionary_size, 0);
        in += taken;
        out += given;
    }
    puts(LZ4F_getErrorName(hint));
    LZ4F_freeDecompressionContext(reader);
    return hint ? -1 : (long)out;
}

static void frames(const char *data, size_t size, int level) {
    LZ4F_preferences_t wanted = {.compressionLevel = level};
    LZ4F_cctx *writer;
    LZ4F_CDict *prepared = below(2) ? LZ4F_createCDict(dictionary, DICTIONARY) : 0;
    unsigned step = size < 5000 && below(2) ? 20 : below(2) ? 9000 : 200000;
    wanted.autoFlush = below(2);
    wanted.favorDecSpeed = below(2);
    wanted.frameInfo.blockMode = below(2);
    wanted.frameInfo.contentChecksumFlag = below(2);
    wanted.frameInfo.blockChecksumFlag = below(2);
    wanted.frameInfo.contentSize = below(2) * size;
    wanted.frameInfo.dictID = below(2);
    LZ4F_createCompressionContext(&writer, LZ4F_VERSION);
    size_t length = LZ4F_compressBegin_usingCDict(writer, packed, ROOM, prepared, &wanted);
    for (size_t at = 0, piece; at < size; at += piece) {
        piece = smaller(1 + below(step), size - at);
        length += LZ4F_compressUpdate(writer, packed + length, ROOM - length, data + at, piece, 0);
        if (!below(9)) length += LZ4F_flush(writer, packed + length, ROOM - length, 0);
    }
    length += LZ4F_compressEnd(writer, packed + length, ROOM - length, 0);
    REQUIRE(read_frame(packed, length, prepared ? DICTIONARY : 0, step) == (long)size && !memcmp(data, unpacked, size));
    printf("frame %zu, %llx\n", length, XXH64(packed, length, level));
    for (int count = size < 5000 ? 10 : 1; count > 0; count--) {
        size_t left = length;
        char *broken = (char *)damaged(packed, &left);
        read_frame(broken, left, DICTIONARY, step);
        free(broken);
    }
    if (size < 5000) printf("whole %zu\n", LZ4F_compressFrame_usingCDict(writer, packed, ROOM, data, size, prepared, &wanted));
    LZ4F_freeCompressionContext(writer);
    LZ4F_freeCDict(prepared);
}

static void files(const char *data, size_t size) {
    FILE *file = tmpfile();
    LZ4_writeFile_t *writer;
    LZ4_readFile_t *reader;
    XXH64_state_t *hash = XXH64_createState();
    REQUIRE(file && !LZ4F_isError(LZ4F_writeOpen(&writer, file, 0)) && LZ4F_write(writer, data, size) == size);
    LZ4F_writeClose(writer);
    rewind(file);
    REQUIRE(!LZ4F_isError(LZ4F_readOpen(&reader, file)));
    XXH64_reset(hash, 0);
    for (size_t count; (count = LZ4F_read(reader, unpacked, 1 + below(999)));) XXH64_update(hash, unpacked, count);
    REQUIRE(XXH64_digest(hash) == XXH64(data, size, 0));
    XXH64_freeState(hash);
    LZ4F_readClose(reader);
    fclose(file);
}

int main(void) {
    static const int sizes[] = {0, 1, 12, 13, 300, 1500, 4500, 12000};
    dictionary = (char *)sample(2, DICTIONARY);
    for (int level = -2; level <= LZ4HC_CLEVEL_MAX; level++) {
        for (int round = level % 4 != 0; round <= SAMPLE_KINDS; round++) {
            int size = round ? sizes[below(8)] : level > 4 ? 70000 : 140000;
            char *data = (char *)sample(round ? round % SAMPLE_KINDS : level ? 5 : 0, size);
            blocks(data, size, level);
            streams(data, size, level);
            frames(data, size, level);
            if (size > 100 && level == 0) files(data, size);
            free(data);
        }
    }
    return 0;
}
