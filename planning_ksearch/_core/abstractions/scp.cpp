#include "abstractions/scp.hpp"

#include <limits>
#include <unordered_map>

#include "planning/symmetry.hpp"

namespace ksearch {
namespace {

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(KSEARCH_CHECKED)
__attribute__((target_clones("avx2", "default")))
#endif
void add_multiple(std::uint32_t* sums, const std::uint32_t* terms, std::uint32_t factor, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) sums[i] += factor * terms[i];
}

template <class Lane, std::size_t kLanes>
class Scp final : public Heuristic {
  public:
    Scp(const PlanningSpace& space, Cost unit, const std::vector<const Partition*>& partitions,
        const std::vector<SharedProjection>& detectors)
        : space_(space), unit_(unit) {
        std::vector<const Projection*> projections;
        std::unordered_map<const Projection*, std::size_t> first_row;
        const auto enrol = [&](const SharedProjection& projection) {
            if (first_row.emplace(projection.get(), 0).second) projections.push_back(projection.get());
        };
        std::ranges::for_each(detectors, enrol);
        for (const Partition* partition : partitions) {
            for (const Partition::Table& table : partition->tables()) enrol(table.projection);
        }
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
        index_variables(projections);
    }

    Cost evaluate(StateId state) override {
        const Word* packed = space_.packed(state);
        // States come in runs of siblings, so few variables differ from the last state's.
        const std::size_t count = current_.size();
        std::size_t changed = 0;
        for (std::size_t i = 0; i < variables_.size(); ++i) {
            const std::uint32_t value = variables_[i].field.read(packed);
            if (value == variables_[i].value) continue;
            add_multiple(current_.data(), &strides_[i * count], value - variables_[i].value, count);
            variables_[i].value = value;
            ++changed;
        }
        spend(static_cast<Work>(20 + variables_.size() + changed * (10 + count / 8) + 2 * count));

        Row sums{};
        Lane first = 0;
        for (const std::uint32_t index : current_) {
            const Row& row = rows_[index];
            first = std::max(first, row[0]);
            for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += row[lane];
        }
        if (first == kDeadRow) return kInfinity;
        Lane best = 0;
        for (const Lane sum : sums) best = std::max(best, sum);
        return std::min<Cost>(best, (kInfinity - 1) / unit_) * unit_;
    }

    // Symmetric states may differ in their estimates.
    [[nodiscard]] bool consistent() const override { return dynamic_cast<const OrbitSpace*>(&space_) == nullptr; }

  private:
    using Row = std::array<Lane, kLanes>;
    static constexpr Lane kDeadRow = std::numeric_limits<Lane>::max();
    struct Tracked {
        Field field;
        std::uint32_t value;
    };

    void index_variables(const std::vector<const Projection*>& projections) {
        std::vector<std::uint32_t> position(space_.task().state_variable_count(), kNone);
        for (std::size_t p = 0; p < projections.size(); ++p) {
            for (const auto& axis : projections[p]->axes) {
                if (position[axis.variable] == kNone) {
                    position[axis.variable] = static_cast<std::uint32_t>(variables_.size());
                    variables_.push_back({space_.layout().field(axis.variable), 0});
                    strides_.resize(variables_.size() * projections.size());
                }
                strides_[position[axis.variable] * projections.size() + p] = axis.stride;
            }
        }
    }

    std::size_t add_rows(const Projection& projection) {
        const std::size_t first = rows_.size();
        if (first + projection.size >= kMaxId) throw std::bad_alloc();
        rows_.resize(first + projection.size);
        for (std::size_t s = 0; s < projection.size; ++s) {
            if (projection.distances[s] == kDead) rows_[first + s][0] = kDeadRow;
        }
        current_.push_back(static_cast<std::uint32_t>(first));
        spend(10 * static_cast<Work>(projection.size));
        return first;
    }

    const PlanningSpace& space_;
    Cost unit_;
    Array<Row> rows_;
    std::vector<Tracked> variables_;      // those in any pattern, as in the last state
    Array<std::uint32_t> strides_;        // by tracked variable and projection; 0 outside the pattern
    std::vector<std::uint32_t> current_;  // by projection: the last state's row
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
