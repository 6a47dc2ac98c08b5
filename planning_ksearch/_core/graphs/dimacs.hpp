// Reads the arc and coordinate lines of DIMACS road files, and builds the great-circle heuristic from the coordinates.
//
// A reader stops at the first line that it cannot read and returns its offset, so that Python can report the error. The
// heuristic is the angle between two points on the globe, times the lowest cost per radian of any arc. No arc costs
// less than that rate says, so the heuristic is consistent whether the costs are lengths or travel times.
#pragma once

#include <array>
#include <string_view>

#include "graphs/digraph.hpp"

namespace ksearch {

// Lines such as `a 1 2 803`: a tag and three integers, each within its range. Comments and blank lines are skipped.
class Records {
  public:
    using Ranges = std::array<std::pair<Cost, Cost>, 3>;

    Records(char tag, Ranges ranges) : tag_(tag), ranges_(ranges) {}

    // Reads whole lines, and returns the offset of the first one that it cannot read, or the text's size.
    std::size_t feed(std::string_view text);
    [[nodiscard]] std::size_t size() const { return third_.size(); }
    [[nodiscard]] Arcs columns() const {
        return {{first_.begin(), first_.end()}, {second_.begin(), second_.end()}, {third_.begin(), third_.end()}};
    }

  private:
    bool read(std::string_view fields);

    char tag_;
    Ranges ranges_;
    Array<std::uint32_t> first_;
    Array<std::uint32_t> second_;
    Array<Cost> third_;
};

// Lines such as `v 1 -73530767 41085396`: a vertex, its longitude and its latitude. These are in millionths of a
// degree, unless some have decimals and all are small enough to be degrees.
class Positions {
  public:
    struct Position {
        StateId vertex;
        double longitude;
        double latitude;
    };

    explicit Positions(Records::Ranges ranges) : ranges_(ranges) {}

    // Works as Records::feed() does.
    std::size_t feed(std::string_view text);
    [[nodiscard]] std::size_t size() const { return positions_.size(); }
    // Returns a position in whole millionths of a degree.
    [[nodiscard]] Position at(std::size_t index) const;

  private:
    bool read(std::string_view fields);

    Records::Ranges ranges_;
    Array<Position> positions_;
    bool has_decimals_ = false;
    bool fits_degrees_ = true;
};

// Where the vertices lie on the globe.
class Globe {
  public:
    Globe(const Digraph& graph, const Positions& positions);

    // The first vertex from 1 on that has no position, or kNone.
    [[nodiscard]] StateId unplaced() const { return unplaced_; }
    [[nodiscard]] std::size_t size() const { return points_.size(); }
    // A consistent lower bound on the cost between two vertices.
    [[nodiscard]] Cost bound(StateId from, StateId to) const {
        return static_cast<Cost>(std::min(rate_ * angle(from, to), 0x1p53));
    }

  private:
    [[nodiscard]] double angle(StateId from, StateId to) const;

    Array<std::array<double, 3>> points_;
    StateId unplaced_ = kNone;
    double rate_ = 0;  // the lowest cost per radian of any arc
};

class GreatCircle final : public Heuristic {
  public:
    GreatCircle(std::shared_ptr<const Globe> globe, StateId target) : globe_(std::move(globe)), target_(target) {
        if (target >= globe_->size()) throw std::out_of_range("no such vertex");
    }

    Cost evaluate(StateId state) override { return globe_->bound(state, target_); }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    std::shared_ptr<const Globe> globe_;
    StateId target_;
};

}  // namespace ksearch
