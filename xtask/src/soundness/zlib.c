/* Round trips through zlib at every level, strategy and wrapper, and damaged streams. */
#include "samples.h"
#include "zlib.h"

enum { ROOM = 400000 };
static unsigned char packed[ROOM], unpacked[ROOM];
static const unsigned char dictionary[] = "range of the index never exceeds length\n";

static size_t pack(const unsigned char *data, size_t size, int level, int bits, int strategy, unsigned step) {
    z_stream stream = {0}, copy;
    gz_header header = {.name = (Bytef *)"name", .comment = (Bytef *)"note", .extra = (Bytef *)"abcd", .extra_len = 4,
                        .hcrc = 1};
    int status, bits_pending, flush = Z_NO_FLUSH;
    unsigned pending;
    REQUIRE(deflateInit2(&stream, level, Z_DEFLATED, bits, 1 + below(9), strategy) == Z_OK);
    if (bits > 15 && below(2)) deflateSetHeader(&stream, &header);
    if (bits > 0 && bits < 16 && !below(3)) deflateSetDictionary(&stream, dictionary, sizeof dictionary);
    if (!below(8)) deflateTune(&stream, 4 + below(30), 4 + below(100), 8 + below(250), 4 + below(200));
    printf("bound %lu\n", deflateBound(&stream, size));
    stream.next_in = (Bytef *)data;
    stream.next_out = packed;
    do {
        if (!stream.avail_in && flush != Z_FINISH) {
            stream.avail_out = ROOM - stream.total_out;
            if (!below(20)) deflateParams(&stream, below(10), below(5));
            stream.avail_in = smaller(1 + below(step), data + size - stream.next_in);
            flush = stream.next_in + stream.avail_in == data + size ? Z_FINISH : below(6) ? Z_NO_FLUSH : "\1\2\3\5"[below(4)];
        }
        stream.avail_out = smaller(1 + below(step), ROOM - stream.total_out);
        status = deflate(&stream, flush);
        deflatePending(&stream, &pending, &bits_pending);
        REQUIRE(status == Z_OK || status == Z_BUF_ERROR || status == Z_STREAM_END);
    } while (status != Z_STREAM_END);
    size = stream.total_out;
    REQUIRE(deflateCopy(&copy, &stream) == Z_OK);
    deflateGetDictionary(&copy, unpacked, &pending);
    deflateReset(&copy);
    deflatePrime(&copy, below(17), below(65536));
    deflateEnd(&copy);
    deflateEnd(&stream);
    return size;
}

/* The number of bytes, or a negative status. */
static long unpack(const unsigned char *data, size_t size, int bits, unsigned step) {
    z_stream stream = {0}, copy;
    unsigned char name[3], comment[20], extra[3];
    gz_header header = {.name = name, .name_max = 3, .comment = comment, .comm_max = 20, .extra = extra, .extra_max = 3};
    int status, stalls = 0;
    REQUIRE(inflateInit2(&stream, bits > 0 && below(2) ? 32 + 15 : bits) == Z_OK);
    inflateGetHeader(&stream, &header);
    stream.next_in = (Bytef *)data;
    stream.next_out = unpacked;
    do {
        stream.avail_in = smaller(1 + below(step), data + size - stream.next_in);
        stream.avail_out = smaller(1 + below(step), unpacked + ROOM - stream.next_out);
        status = inflate(&stream, below(4) ? Z_NO_FLUSH : below(2) ? Z_BLOCK : Z_TREES);
        if (status == Z_NEED_DICT) status = inflateSetDictionary(&stream, dictionary, sizeof dictionary);
        inflateMark(&stream);
        stalls = status == Z_BUF_ERROR ? stalls + 1 : 0;
    } while (status == Z_OK || (status == Z_BUF_ERROR && stalls < 9));
    long result = status == Z_STREAM_END ? stream.next_out - unpacked : status;
    if (inflateCopy(&copy, &stream) == Z_OK) {
        copy.avail_in = data + size - copy.next_in;
        if (status == Z_DATA_ERROR && inflateSync(&copy) == Z_OK) inflate(&copy, Z_FINISH);
        inflateSyncPoint(&copy);
        inflateReset2(&copy, -15);
        inflatePrime(&copy, below(17), below(65536));
        inflateEnd(&copy);
    }
    inflateEnd(&stream);
    return result;
}

struct input {
    unsigned char *next;
    size_t left;
};

static unsigned take(void *source, unsigned char **bytes) {
    struct input *input = source;
    unsigned count = smaller(1 + below(500), input->left);
    *bytes = input->next;
    input->next += count;
    input->left -= count;
    return count;
}

static int give(void *sum, unsigned char *bytes, unsigned count) {
    *(uLong *)sum = crc32(*(uLong *)sum, bytes, count);
    return 0;
}

static void unpack_by_callbacks(unsigned char *data, size_t size) {
    static unsigned char window[32768];
    z_stream stream = {0};
    struct input input = {data, size};
    uLong sum = 0;
    REQUIRE(inflateBackInit(&stream, 15, window) == Z_OK);
    int status = inflateBack(&stream, take, &input, give, &sum);
    printf("back %d %lx\n", status, sum);
    inflateBackEnd(&stream);
}

static void round_trip(int kind, size_t size, int level, int strategy) {
    unsigned char *data = sample(kind, size);
    int window = 9 + below(7), bits = below(3) ? below(2) ? window : window + 16 : -window;
    unsigned step = size < 5000 && below(2) ? 9 : below(2) ? 3000 : 200000;
    size_t length = pack(data, size, level, bits, strategy, step);
    REQUIRE(unpack(packed, length, bits, step) == (long)size && !memcmp(data, unpacked, size));
    printf("%zu to %zu, %lx %lx\n", size, length, crc32(0, packed, length), adler32(1, packed, length));
    if (bits < 0) unpack_by_callbacks(packed, length);
    for (int count = size < 5000 ? 25 : 1; count > 0; count--) {
        size_t left = length;
        unsigned char *broken = damaged(packed, &left);
        printf("damaged %ld\n", unpack(broken, left, bits, step));
        if (bits < 0) unpack_by_callbacks(broken, left);
        free(broken);
    }
    free(data);
}

static void files(const char *mode) {
    unsigned char *data = sample(2, 30000);
    char line[100];
    int error;
    gzFile file = gzopen("sample.gz", mode);
    REQUIRE(file);
    gzbuffer(file, 8 + below(9000));
    gzputs(file, "first line\n");
    gzprintf(file, "%s %d\n", mode, 42);
    gzputc(file, '!');
    gzflush(file, Z_SYNC_FLUSH);
    gzsetparams(file, below(10), below(4));
    gzseek(file, 300, SEEK_CUR);
    gzwrite(file, data, 20000);
    gzfwrite(data, 100, 100, file);
    REQUIRE(gzclose(file) == Z_OK && (file = gzopen("sample.gz", "rb")));
    gzbuffer(file, 8 + below(9000));
    printf("%d %s", gzdirect(file), gzgets(file, line, sizeof line));
    printf("%d\n", gzungetc(gzgetc(file), file));
    printf("%ld\n", (long)gzseek(file, 5000, SEEK_SET));
    printf("%d\n", gzread(file, unpacked, 700));
    printf("%ld\n", (long)gzseek(file, -600, SEEK_CUR));
    printf("%zu\n", gzfread(unpacked, 7, 50000, file));
    printf("%d %ld %ld %s\n", gzeof(file), (long)gztell(file), (long)gzoffset(file), gzerror(file, &error));
    gzclearerr(file);
    gzrewind(file);
    gzclose(file);
    remove("sample.gz");
    free(data);
}

int main(void) {
    static const size_t sizes[] = {0, 1, 3, 260, 1500, 4000, 20000, 90000};
    for (int level = 0; level <= 9; level++) {
        for (int kind = 0; kind < SAMPLE_KINDS; kind++) {
            for (int strategy = 0; strategy <= Z_FIXED; strategy++) round_trip(kind, sizes[below(7)], level, strategy);
        }
        round_trip(level % SAMPLE_KINDS, sizes[7], level, Z_DEFAULT_STRATEGY);
        unsigned char *data = sample(5, 9000);
        uLongf length = compressBound(9000), size = 9000 - level % 2;
        REQUIRE(compress2(packed, &length, data, 9000, level) == Z_OK);
        printf("%d %s\n", uncompress(unpacked, &size, packed, length), zError(level % 9 - 6));
        printf("%lx %lx\n", crc32_combine(length, 7, level << 20), adler32_combine(length, 65520, level * 9999));
        free(data);
    }
    for (const char *const *mode = (const char *const[]){"wb", "wb1f", "wb9h", "ab6R", "wbT", "wb0F", 0}; *mode; mode++) {
        files(*mode);
    }
    printf("%s %lx\n", zlibVersion(), zlibCompileFlags());
    return 0;
}
