#include "graphs/dimacs.hpp"

#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>

namespace ksearch {
namespace {

// Removes leading blanks, and returns whether there were any.
bool skip_blanks(std::string_view& text) {
    const std::size_t size = text.size();
    while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
    return text.size() < size;
}

// Takes one of the characters from the front of the text, if it is there.
bool skip_one_of(std::string_view& text, std::string_view characters) {
    if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
    text.remove_prefix(1);
    return true;
}

bool take_integer(std::string_view& text, std::pair<Cost, Cost> range, Cost& value) {
    const char* const begin = std::to_address(text.begin());
    const auto [end, error] = std::from_chars(begin, begin + text.size(), value);
    text.remove_prefix(static_cast<std::size_t>(end - begin));
    return error == std::errc{} && value >= range.first && value <= range.second;
}

// Appends the digits at the front of the text to `value`, and returns how many there were.
Cost take_digits(std::string_view& text, double& value) {
    Cost count = 0;
    for (; !text.empty() && text.front() >= '0' && text.front() <= '9'; ++count) {
        value = value * 10 + (text.front() - '0');
        text.remove_prefix(1);
    }
    return count;
}

// Not every standard library has from_chars for doubles, and strtod follows the host program's locale.
bool take_decimal(std::string_view& text, std::pair<Cost, Cost> range, double& value) {
    const bool negative = text.starts_with('-');
    skip_one_of(text, "+-");
    value = 0;
    const Cost whole_digits = take_digits(text, value);
    const Cost places = skip_one_of(text, ".,") ? take_digits(text, value) : 0;
    if (whole_digits + places == 0) return false;
    Cost exponent = 0;
    if (skip_one_of(text, "eE")) {
        skip_one_of(text, "+");
        if (!take_integer(text, {-300, 300}, exponent)) return false;
    }
    if (exponent != places) value *= std::pow(10.0, static_cast<double>(exponent - places));
    if (negative) value = -value;
    return value >= static_cast<double>(range.first) && value <= static_cast<double>(range.second);
}

// Hands `read` what follows the tag on each line. Returns the offset of the first bad line, or the text's size.
template <class Read>
std::size_t read_tagged_lines(std::string_view text, char tag, Read read) {
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        std::string_view line = text.substr(start, end - start);
        skip_blanks(line);
        if (!line.empty() && line.front() != 'c' && (line.front() != tag || !read(line.substr(1)))) return start;
        start = end + 1;
    }
    return text.size();
}

}  // namespace

std::size_t Records::feed(std::string_view text) {
    return read_tagged_lines(text, tag_, [this](std::string_view fields) { return read(fields); });
}

bool Records::read(std::string_view fields) {
    std::array<Cost, 3> values{};
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!skip_blanks(fields) || !take_integer(fields, ranges_[i], values[i])) return false;
    }
    skip_blanks(fields);
    if (!fields.empty()) return false;
    first_.push_back(static_cast<std::uint32_t>(values[0]));
    second_.push_back(static_cast<std::uint32_t>(values[1]));
    third_.push_back(values[2]);
    return true;
}

std::size_t Positions::feed(std::string_view text) {
    return read_tagged_lines(text, 'v', [this](std::string_view fields) { return read(fields); });
}

bool Positions::read(std::string_view fields) {
    Cost vertex = 0;
    double longitude = 0;
    double latitude = 0;
    if (!skip_blanks(fields) || !take_integer(fields, ranges_[0], vertex)) return false;
    if (!skip_blanks(fields) || !take_decimal(fields, ranges_[1], longitude)) return false;
    if (!skip_blanks(fields) || !take_decimal(fields, ranges_[2], latitude)) return false;
    skip_blanks(fields);
    if (!fields.empty()) return false;
    positions_.push_back({static_cast<StateId>(vertex), longitude, latitude});
    has_decimals_ = has_decimals_ || longitude != std::floor(longitude) || latitude != std::floor(latitude);
    // A latitude beyond 90 is most likely a longitude in the wrong column. The bound holds for any positions.
    fits_degrees_ = fits_degrees_ && std::abs(longitude) <= 360 && std::abs(latitude) <= 180;
    return true;
}

Positions::Position Positions::at(std::size_t index) const {
    const Position& given = positions_[index];
    const double factor = has_decimals_ && fits_degrees_ ? 1e6 : 1;
    return {given.vertex, std::round(given.longitude * factor), std::round(given.latitude * factor)};
}

Globe::Globe(const Digraph& graph, const Positions& positions) : points_(graph.vertex_count()) {
    constexpr double kRadians = std::numbers::pi / 180e6;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        const Positions::Position position = positions.at(i);
        if (position.vertex >= size()) throw std::out_of_range("no such vertex");
        const double longitude = position.longitude * kRadians;
        const double latitude = position.latitude * kRadians;
        const double radius = std::cos(latitude);
        points_[position.vertex] = {radius * std::cos(longitude), radius * std::sin(longitude), std::sin(latitude)};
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
