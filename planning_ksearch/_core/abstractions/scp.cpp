#include "abstractions/scp.hpp"

#include <limits>
#include <unordered_map>

#include "abstractions/explicit_abstraction.hpp"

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
        const std::vector<SharedAbstraction>& dead_end_detectors)
        : space_(space), unit_(unit) {
        std::unordered_map<const Abstraction*, std::size_t> users;
        for (const Partition* partition : partitions) {
            for (const Partition::Table& table : partition->tables()) ++users[table.abstraction.get()];
        }
        const auto shared = [&](const Abstraction& abstraction) {
            return users[&abstraction] > (abstraction.size < kSmall ? 1 : kLanes / 4);
        };
        std::unordered_map<const Abstraction*, std::size_t> first_row;
        for (std::size_t lane = 0; lane < partitions.size(); ++lane) {
            for (const auto& [abstraction, distances] : partitions[lane]->tables()) {
                if (!shared(*abstraction)) continue;
                const auto [entry, added] = first_row.emplace(abstraction.get(), rows_.size());
                if (added) add_table(rows_, *abstraction, Row{kDeadRow});
                fill(distances, [&, first = entry->second](std::size_t s) -> Lane& { return rows_[first + s][lane]; });
            }
        }
        ends_.push_back(current_.size());
        for (std::size_t lane = 0; lane < std::max<std::size_t>(partitions.size(), 1); ++lane) {
            for (const SharedAbstraction& detector : dead_end_detectors) {
                if (lane == 0 && !users.contains(detector.get())) add_table(cells_, *detector, kDeadRow);
            }
            if (lane < partitions.size()) add_own_tables(*partitions[lane], first_row);
            ends_.push_back(current_.size());
        }
        index_variables();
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
        auto work = static_cast<Work>(20 + variables_.size() + changed * (10 + count / 8) + 2 * count);
        for (const Mapped& mapped : mapped_) {
            const std::uint32_t abstract = mapped.map->of_packed(packed, work);
            for (const auto& [table, first] : mapped.tables) current_[table] = first + abstract;
        }
        spend(work);

        Row sums{};
        Lane first = 0;
        for (std::size_t i = 0; i < ends_[0]; ++i) {
            const Row& row = rows_[current_[i]];
            first = std::max(first, row[0]);
            for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += row[lane];
        }
        for (std::size_t lane = 0; lane + 1 < ends_.size(); ++lane) {
            Lane sum = 0;
            for (std::size_t i = ends_[lane]; i < ends_[lane + 1]; ++i) {
                const Lane cell = cells_[current_[i]];
                first = std::max(first, cell);
                sum += cell;
            }
            sums[lane] += sum;
        }
        if (first == kDeadRow) return kInfinity;
        Lane best = 0;
        for (const Lane sum : sums) best = std::max(best, sum);
        return std::min<Cost>(best, (kInfinity - 1) / unit_) * unit_;
    }

    // Symmetric states may differ in their estimates.
    [[nodiscard]] bool consistent() const override { return !space_.merges_states(); }

  private:
    using Row = std::array<Lane, kLanes>;
    static constexpr Lane kDeadRow = std::numeric_limits<Lane>::max();
    // Rows of so few abstract states stay in the cache.
    static constexpr std::size_t kSmall = 1000;
    struct Tracked {
        Field field;
        std::uint32_t value;
    };

    // An explicit abstraction, and the tables that use it with their first rows or cells.
    struct Mapped {
        std::shared_ptr<const StateMap> map;
        std::vector<std::pair<std::size_t, std::uint32_t>> tables;
    };

    void index_variables() {
        const std::vector<const Abstraction*> abstractions = std::move(abstractions_);
        std::vector<std::uint32_t> position(space_.task().state_variable_count(), kNone);
        for (std::size_t p = 0; p < abstractions.size(); ++p) {
            if (const auto* listed = dynamic_cast<const ExplicitAbstraction*>(abstractions[p])) {
                auto mapped = std::ranges::find(mapped_, listed->map, &Mapped::map);
                if (mapped == mapped_.end()) mapped = mapped_.insert(mapped, {listed->map, {}});
                mapped->tables.emplace_back(p, current_[p]);
                continue;
            }
            for (const auto& axis : dynamic_cast<const Projection&>(*abstractions[p]).axes) {
                if (position[axis.variable] == kNone) {
                    position[axis.variable] = static_cast<std::uint32_t>(variables_.size());
                    variables_.push_back({space_.layout().field(axis.variable), 0});
                    strides_.resize(variables_.size() * abstractions.size());
                }
                strides_[position[axis.variable] * abstractions.size() + p] = axis.stride;
            }
        }
    }

    template <class Entry>
    void add_table(Array<Entry>& entries, const Abstraction& abstraction, Entry dead) {
        const std::size_t first = entries.size();
        if (first + abstraction.size >= kMaxId) throw std::bad_alloc();
        entries.resize(first + abstraction.size);
        for (std::size_t s = 0; s < abstraction.size; ++s) {
            if (abstraction.distances[s] == kDead) entries[first + s] = dead;
        }
        current_.push_back(static_cast<std::uint32_t>(first));
        abstractions_.push_back(&abstraction);
        spend(static_cast<Work>((2 + sizeof(Entry) / 4) * abstraction.size));
    }

    template <class Place>
    static void fill(const Distances& distances, Place place) {
        for (std::size_t s = 0; s < distances.size(); ++s) {
            if (distances[s] != kDead) place(s) += static_cast<Lane>(distances[s]);
        }
        spend(3 * static_cast<Work>(distances.size()));
    }

    void add_own_tables(const Partition& partition,
                        const std::unordered_map<const Abstraction*, std::size_t>& in_rows) {
        for (const auto& [abstraction, distances] : partition.tables()) {
            if (in_rows.contains(abstraction.get())) continue;
            const std::size_t first = cells_.size();
            add_table(cells_, *abstraction, kDeadRow);
            fill(distances, [&](std::size_t s) -> Lane& { return cells_[first + s]; });
        }
    }

    const PlanningSpace& space_;
    Cost unit_;
    Array<Row> rows_;
    Array<Lane> cells_;
    // Tables come in runs that end here: first those with rows, then each partitioning's own.
    std::vector<std::size_t> ends_;
    std::vector<const Abstraction*> abstractions_;  // by table, until the variables are indexed
    std::vector<Tracked> variables_;                // those in any pattern, as in the last state
    Array<std::uint32_t> strides_;                  // by tracked variable and table; 0 outside the pattern
    std::vector<std::uint32_t> current_;            // by table: the last state's row or cell
    std::vector<Mapped> mapped_;
};

template <class Lane, class... Arguments>
std::unique_ptr<Heuristic> with_lanes(std::size_t lanes, const Arguments&... arguments) {
    if (lanes <= 16 / sizeof(Lane)) return std::make_unique<Scp<Lane, 16 / sizeof(Lane)>>(arguments...);
    return std::make_unique<Scp<Lane, kMaxPartitions>>(arguments...);
}

}  // namespace

std::unique_ptr<Heuristic> make_scp(const PlanningSpace& space, const Projector& projector,
                                    const std::vector<const Partition*>& partitions,
                                    const std::vector<SharedAbstraction>& dead_end_detectors) {
    if (partitions.size() > kMaxPartitions) throw std::invalid_argument("too many cost partitionings");
    Cost max_estimate = 0;
    for (const Partition* partition : partitions) max_estimate = std::max(max_estimate, partition->max_estimate());
    if (max_estimate < std::numeric_limits<std::uint16_t>::max()) {
        return with_lanes<std::uint16_t>(partitions.size(), space, projector.unit(), partitions, dead_end_detectors);
    }
    return with_lanes<std::uint32_t>(partitions.size(), space, projector.unit(), partitions, dead_end_detectors);
}

}  // namespace ksearch
