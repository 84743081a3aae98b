// A library that `exprc build --emit lib` made has its own runtime, and links beside ours.

#include "../check.h"
#include "libshapes.h"

int main(void) {
    exprc_engine *engine = exprc_engine_new();
    CHECK(area(3, 4) == 12 && digits(1234) == 4);
    CHECK(gives(engine, "complexpr", "len(str(12345))", "5"));
    CHECK(digits(12) == 2);
    exprc_engine_free(engine);
    return verdict();
}
