#include "abstractions/scp.hpp"

#include <limits>
#include <unordered_map>

#include "planning/symmetry.hpp"

namespace ksearch {
namespace {

template <class Lane, std::size_t kLanes>
class Scp final : public Heuristic {
  public:
    Scp(const PlanningSpace& space, Cost unit, const std::vector<const Partition*>& partitions,
        const std::vector<SharedProjection>& detectors)
        : space_(space), unit_(unit), values_(space.task().state_variable_count()) {
        std::vector<const Projection*> projections;
        std::unordered_map<const Projection*, std::size_t> first_row;
        const auto enrol = [&](const SharedProjection& projection) {
            if (first_row.emplace(projection.get(), 0).second) projections.push_back(projection.get());
        };
        std::ranges::for_each(detectors, enrol);
        for (const Partition* partition : partitions) {
            for (const Partition::Table& table : partition->tables()) enrol(table.projection);
        }
        // Equal lengths side by side make the inner loop's end predictable.
        std::ranges::stable_sort(projections, {}, [](const Projection* p) { return p->axes.size(); });
        for (const Projection* projection : projections) first_row[projection] = add_rows(*projection);
        for (std::size_t lane = 0; lane < partitions.size(); ++lane) {
            for (const auto& [projection, distances] : partitions[lane]->tables()) {
                Row* rows = &rows_[first_row[projection.get()]];
                for (std::size_t s = 0; s < distances.size(); ++s) {
                    if (distances[s] != kDead) rows[s][lane] += static_cast<Lane>(distances[s]);
                }
                spend(3 * static_cast<Work>(distances.size()));
            }
        }
        found_.resize(lookups_.size());
    }

    Cost evaluate(StateId state) override {
        const Word* packed = space_.packed(state);
        const Layout& layout = space_.layout();
        for (Variable v = 0; v < values_.size(); ++v) values_[v] = layout.field(v).read(packed);
        spend(static_cast<Work>(20 + values_.size() + terms_.size() + 4 * lookups_.size()));

        // All addresses come first, so that the cache misses of large tables overlap.
        const Term* term = terms_.data();
        for (std::size_t i = 0; i < lookups_.size(); ++i) {
            std::uint32_t row = lookups_[i].first_row;
            for (const Term* end = term + lookups_[i].terms; term != end; ++term) {
                row += values_[term->variable] * term->stride;
            }
            found_[i] = &rows_[row];
            prefetch(found_[i]);
        }
        Row sums{};
        for (const Row* row : found_) {
            if ((*row)[0] == kDeadRow) return kInfinity;
            for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += (*row)[lane];
        }
        Lane best = 0;
        for (const Lane sum : sums) best = std::max(best, sum);
        return std::min<Cost>(best, (kInfinity - 1) / unit_) * unit_;
    }

    // Symmetric states may differ in their estimates.
    [[nodiscard]] bool consistent() const override { return dynamic_cast<const OrbitSpace*>(&space_) == nullptr; }

  private:
    using Row = std::array<Lane, kLanes>;
    static constexpr Lane kDeadRow = std::numeric_limits<Lane>::max();
    struct Term {
        Variable variable;
        std::uint32_t stride;
    };
    struct Lookup {
        std::uint32_t first_row;
        std::uint32_t terms;
    };

    std::size_t add_rows(const Projection& projection) {
        const std::size_t first = rows_.size();
        if (first + projection.size >= kMaxId) throw std::bad_alloc();
        rows_.resize(first + projection.size);
        for (std::size_t s = 0; s < projection.size; ++s) {
            if (projection.distances[s] == kDead) rows_[first + s][0] = kDeadRow;
        }
        lookups_.push_back({static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(projection.axes.size())});
        for (const auto& axis : projection.axes) terms_.push_back({axis.variable, axis.stride});
        spend(10 * static_cast<Work>(projection.size));
        return first;
    }

    const PlanningSpace& space_;
    Cost unit_;
    Array<Row> rows_;
    std::vector<Lookup> lookups_;
    std::vector<Term> terms_;
    std::vector<std::uint32_t> values_;
    std::vector<const Row*> found_;
};

template <class Lane, class... Arguments>
std::unique_ptr<Heuristic> with_lanes(std::size_t lanes, const Arguments&... arguments) {
    if (lanes <= 16 / sizeof(Lane)) return std::make_unique<Scp<Lane, 16 / sizeof(Lane)>>(arguments...);
    return std::make_unique<Scp<Lane, kMaxPartitions>>(arguments...);
}

}  // namespace

std::unique_ptr<Heuristic> make_scp(const PlanningSpace& space, const Projector& projector,
                                    const std::vector<const Partition*>& partitions,
                                    const std::vector<SharedProjection>& detectors) {
    if (partitions.size() > kMaxPartitions) throw std::invalid_argument("too many cost partitionings");
    Cost ceiling = 0;
    for (const Partition* partition : partitions) ceiling = std::max(ceiling, partition->ceiling());
    if (ceiling < std::numeric_limits<std::uint16_t>::max()) {
        return with_lanes<std::uint16_t>(partitions.size(), space, projector.unit(), partitions, detectors);
    }
    return with_lanes<std::uint32_t>(partitions.size(), space, projector.unit(), partitions, detectors);
}

}  // namespace ksearch
