#include "graphs/dimacs.hpp"

#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>

namespace ksearch {
namespace {

// Returns whether there were any.
bool skip_blanks(std::string_view& text) {
    const std::size_t size = text.size();
    while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
    return text.size() < size;
}

}  // namespace

std::size_t Records::feed(std::string_view text) {
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        if (!read(text.substr(start, end - start))) return start;
        start = end + 1;
    }
    return text.size();
}

bool Records::read(std::string_view line) {
    skip_blanks(line);
    if (line.empty() || line.front() == 'c') return true;
    if (line.front() != tag_) return false;
    line.remove_prefix(1);
    std::array<Cost, 3> values{};
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!skip_blanks(line)) return false;
        const char* const begin = std::to_address(line.begin());
        const auto [end, error] = std::from_chars(begin, begin + line.size(), values[i]);
        if (error != std::errc{} || values[i] < ranges_[i].first || values[i] > ranges_[i].second) return false;
        line.remove_prefix(static_cast<std::size_t>(end - begin));
    }
    skip_blanks(line);
    if (!line.empty()) return false;
    first_.push_back(static_cast<std::uint32_t>(values[0]));
    second_.push_back(static_cast<std::uint32_t>(values[1]));
    third_.push_back(values[2]);
    return true;
}

Globe::Globe(const Digraph& graph, const Records& records) : points_(graph.vertex_count()) {
    constexpr double kRadians = std::numbers::pi / 180e6;
    const auto [vertices, longitudes, latitudes] = records.columns();
    for (std::size_t i = 0; i < vertices.size(); ++i) {
        if (vertices[i] >= size()) throw std::out_of_range("no such vertex");
        const double longitude = static_cast<std::int32_t>(longitudes[i]) * kRadians;
        const double latitude = static_cast<double>(latitudes[i]) * kRadians;
        const double radius = std::cos(latitude);
        points_[vertices[i]] = {radius * std::cos(longitude), radius * std::sin(longitude), std::sin(latitude)};
        spend(60);
    }
    double lowest = std::numeric_limits<double>::infinity();
    for (StateId tail = 1; tail < size(); ++tail) {
        if (points_[tail] == std::array<double, 3>{}) unplaced_ = std::min(unplaced_, tail);
        for (Label arc = graph.first[tail]; arc < graph.first[tail + 1]; ++arc) {
            const double apart = angle(tail, graph.heads[arc]);
            if (apart > 0) lowest = std::min(lowest, static_cast<double>(graph.costs[arc]) / apart);
        }
        spend(100);
    }
    // The margin is far above the rounding error of angle(), even for neighbours a millionth of a degree apart.
    if (std::isfinite(lowest)) rate_ = lowest * (1 - 0x1p-16);
}

double Globe::angle(StateId from, StateId to) const {
    double chord = 0;
    double opposite = 0;
    for (std::size_t i = 0; i < 3; ++i) {
        const double a = points_[from][i];
        const double b = points_[to][i];
        chord += (a - b) * (a - b);
        opposite += (a + b) * (a + b);
    }
    // Unlike the law of cosines and the haversine, this is accurate at every distance.
    return 2 * std::atan(std::sqrt(chord / opposite));
}

}  // namespace ksearch
