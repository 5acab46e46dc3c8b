// Gives the four float32 checkers the results of the processor's own arithmetic. Prints one line of JSON for each.
#include <algorithm>
#include <cfenv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <random>
#include <vector>

#include "Vunits.h"

static const long STRESS = 1000000, TYPICAL = 100000;
static Vunits units;
static std::mt19937 dice(1);

static float floatOf(uint32_t bits) {
  float value;
  std::memcpy(&value, &bits, 4);
  return value;
}

static uint32_t computed(bool isSum, uint32_t a, uint32_t b, int mode) {
  volatile float x = floatOf(a), y = floatOf(b);
  std::fesetround(mode);
  volatile float rounded = isSum ? x + y : x * y;
  std::fesetround(FE_TONEAREST);
  float value = rounded;
  uint32_t bits;
  std::memcpy(&bits, &value, 4);
  return bits;
}

// Bit 0 is the alarm of the interval form, and bit 1 that of the published one.
static int alarms(bool isSum, uint32_t a, uint32_t b, uint32_t result) {
  units.a = a;
  units.b = b;
  units.result = result;
  units.eval();
  return units.alarms >> 2 * isSum & 3;
}

// As a share of the size that the interval form's bound refers to.
static double errorOf(bool isSum, double a, double b, double result) {
  auto clamped = [](double value) { return std::max(-0x1p128, std::min(0x1p128, value)); };
  auto size = [&](double value) { return std::max(std::fabs(clamped(value)), 0x1p-126); };
  if (std::isnan(result)) return 1e9;
  double error = std::fabs(clamped(result) - clamped(isSum ? a + b : a * b));
  return error / (isSum ? std::max({size(a), size(b), size(a + b)}) : size(size(a) * size(b)));
}

static std::vector<uint32_t> corners() {
  std::vector<uint32_t> all;
  for (uint32_t field : {0, 1, 2, 24, 63, 64, 103, 126, 127, 128, 190, 191, 230, 253, 254, 255})
    for (uint32_t mantissa : {0, 1, 0xffff, 0x10000, 0x3fffff, 0x400000, 0x7f0000, 0x7ffffe, 0x7fffff})
      for (uint32_t sign : {0u, 1u << 31}) all.push_back(sign | field << 23 | mantissa);
  return all;
}

int main() {
  const std::vector<uint32_t> edge = corners();
  const long edges = edge.size() * edge.size();
  for (bool isSum : {false, true}) {
    long tried = 0, stressAlarms[2] = {}, seen[2][33] = {};
    double worst[2] = {};
    for (long at = 0; at < edges + STRESS; at++) {
      uint32_t a = at < edges ? edge[at / edge.size()] : dice(), b = at < edges ? edge[at % edge.size()] : dice();
      if (at >= edges && at % 2) b = a ^ (b & 1u << 31) ^ (b & ~(1u << 31)) >> dice() % 31;
      for (int mode : {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
        uint32_t result = computed(isSum, a, b, mode), wrong = result ^ 1u << dice() % 32;
        int onRight = alarms(isSum, a, b, result), onWrong = alarms(isSum, a, b, wrong);
        tried++;
        for (int form : {0, 1}) {
          stressAlarms[form] += onRight >> form & 1;
          if (!(onWrong >> form & 1) && std::isfinite(floatOf(a)) && std::isfinite(floatOf(b)))
            worst[form] = std::max(worst[form], errorOf(isSum, floatOf(a), floatOf(b), floatOf(wrong)));
        }
      }
    }
    auto typical = []() -> uint32_t { uint32_t bits = dice(); return (bits & 0x807fffff) | (120 + (bits >> 23 & 15)) << 23; };
    for (long at = 0; at < TYPICAL; at++) {
      uint32_t a = typical(), b = typical(), result = computed(isSum, a, b, FE_TONEAREST);
      for (int bit = 0; bit <= 32; bit++) {
        int raised = alarms(isSum, a, b, bit < 32 ? result ^ 1u << bit : result);
        for (int form : {0, 1}) seen[form][bit] += raised >> form & 1;
      }
    }
    for (int form : {0, 1}) {
      std::printf("{\"tried\": %ld, \"stressAlarms\": %ld, \"worst\": %g, \"seen\": [", tried, stressAlarms[form], worst[form]);
      for (int bit = 0; bit <= 32; bit++) std::printf("%g%s", double(seen[form][bit]) / TYPICAL, bit < 32 ? ", " : "]}\n");
    }
  }
}
