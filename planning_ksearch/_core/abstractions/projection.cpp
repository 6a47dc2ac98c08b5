#include "abstractions/projection.hpp"

namespace ksearch {

void Projection::match_halves() {
    if (matches.words() > 8 + axes.size() * axes.size()) return;
    const auto rows = [&](const Axis& axis) { return axis.stride + size / axis.stride; };
    const auto split = std::ranges::min_element(axes, {}, rows);
    low_size = split->stride;
    halves = BitMatrix(rows(*split), regressions.size());
    Values values{};
    for (std::uint32_t row = 0; row < rows(*split); ++row) {
        const bool low = row < low_size;
        decode(low ? row : (row - low_size) * low_size, values);
        std::ranges::fill(halves[row], ~Word{0});
        for (auto axis = low ? axes.begin() : split; axis != (low ? split : axes.end()); ++axis) {
            intersect(halves[row], matches[axis->first_row + values[axis - axes.begin()]]);
        }
        spend(static_cast<Work>(axes.size() * (4 + halves.words())));
    }
    matches = {};
}

}  // namespace ksearch
