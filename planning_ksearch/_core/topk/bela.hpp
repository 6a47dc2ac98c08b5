// BELA* (Linares López and Herman, 2024). Needs a consistent heuristic.
//
// A centroid is an edge (u, v) with a backward cost gb of v. Its paths are every optimal prefix to u, the edge, and
// every suffix from v that costs gb. Afterwards the states of those prefixes receive their own gb-values, and their
// incoming sidetracks become centroids.
//
// With ties, a tree edge can turn up after paths through its target have been handed out, and becomes a centroid too.
// To hand out every path once, edges are revealed one at a time and only when no centroid is due. A path then belongs
// to the centroid that completes it: its suffix is made of earlier links, its prefix of revealed tree edges.
#pragma once

#include "base/id_map.hpp"
#include "topk/astar.hpp"
#include "topk/path_search.hpp"
#include "topk/walk.hpp"

namespace ksearch {

class Bela final : public PathSearch {
  public:
    explicit Bela(std::shared_ptr<AStar> astar);

    [[nodiscard]] Cost lower_bound() const override;
    [[nodiscard]] const Statistics& statistics() const override { return astar_->statistics(); }
    [[nodiscard]] Work work() const override { return astar_->work(); }

  private:
    // A state with one of its gb-values, which stands for all suffixes from the state that have this cost.
    struct Suffix {
        Cost gb;
        StateId state;
        std::uint32_t older;  // the state's previous gb-value
        std::uint32_t first_link;
    };
    struct Link {
        Move move;
        std::uint32_t next;
    };
    struct Centroid {
        Cost cost;
        EdgeId edge;
        std::uint32_t suffix;
        auto operator<=>(const Centroid&) const = default;
    };
    // The graph that a Walk follows to find the prefixes: the revealed tree edges, read backwards.
    struct Prefixes {
        Bela* bela;
        [[nodiscard]] bool is_end(StateId state) const { return state == bela->astar_->start(); }
        [[nodiscard]] EdgeId first(StateId state) const;
        [[nodiscard]] EdgeId after(StateId state, EdgeId edge) const;
        [[nodiscard]] EdgeId find_after(StateId state, EdgeId edge) const;
        [[nodiscard]] Move move(StateId state, EdgeId edge) const;
    };
    // Consecutive prefixes differ only near the start, and ask for the same few tree edges again and again.
    struct Memo {
        EdgeId edge = kNone;
        EdgeId revealed = kNone;
        EdgeId after = kNone;
    };
    // The graph that a Walk follows to find the suffixes: the links, read forwards.
    struct Suffixes {
        Bela* bela;
        [[nodiscard]] static bool is_end(std::uint32_t suffix) { return suffix == 0; }
        [[nodiscard]] std::uint32_t first(std::uint32_t suffix) const { return bela->suffixes_[suffix].first_link; }
        [[nodiscard]] std::uint32_t after(std::uint32_t, std::uint32_t link) const { return bela->links_[link].next; }
        [[nodiscard]] Move move(std::uint32_t, std::uint32_t link) const { return bela->links_[link].move; }
    };

    Cost next(Array<Step>& steps) override;
    void search() override;
    bool open_centroid();
    void reveal(AStar::Arrival arrival);
    void start_pass();
    bool next_path_of_centroid();
    void label_prefixes();
    void link(EdgeId edge, std::uint32_t suffix);

    std::shared_ptr<AStar> astar_;
    Array<Suffix> suffixes_;  // the first is the sink's
    Array<Link> links_;
    IdMap newest_suffix_;
    Heap<Centroid> centroids_;
    EdgeId revealed_ = 0;
    Cost bound_;

    // The centroid whose paths are being handed out. Pass n gives those with n detours.
    bool active_ = false;
    Centroid centroid_{};
    std::uint32_t pass_ = 0;
    bool capped_ = false;
    bool one_suffix_ = false;
    std::array<Memo, 256> memos_;
    Array<Step> forwards_;  // the prefix, turned round and aligned with the array's end
    Walk<Prefixes> prefix_{{this}};
    Walk<Suffixes> suffix_{{this}};
};

}  // namespace ksearch
