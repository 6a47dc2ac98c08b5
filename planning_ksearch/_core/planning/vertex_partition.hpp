// An ordered partition of a graph's vertices, which can be refined and whose splits can be undone.
//
// The cells are ranges of one list of the vertices, and a cell is named by the place where it begins. Which ranges a
// refinement makes depends on the graph's structure alone, and never on the numbers of the vertices. So an automorphism
// that maps one partition to another also maps their refinements to each other.
#pragma once

#include <span>
#include <vector>

#include "base/types.hpp"

namespace ksearch {

struct Neighbour {
    std::uint32_t vertex;
    std::uint32_t colour;  // of the edge, and different for its two directions
    auto operator<=>(const Neighbour&) const = default;
};
using Neighbours = std::vector<std::vector<Neighbour>>;  // by vertex

class VertexPartition {
  public:
    // One cell for each colour.
    explicit VertexPartition(const std::vector<std::uint32_t>& colours);

    // Gives the vertex a cell of its own. It must not have one yet.
    void individualise(std::uint32_t vertex);
    // Splits cells until the vertices of each cell have the same edges into every cell. Returns a hash of the splits,
    // which is called the trace.
    Word refine(const Neighbours& neighbours);
    // The number of splits so far, which is one less than the number of cells.
    [[nodiscard]] std::size_t splits() const { return splits_.size(); }
    void undo_to(std::size_t splits);

    [[nodiscard]] const std::vector<std::uint32_t>& order() const { return order_; }
    [[nodiscard]] std::uint32_t cell_of(std::uint32_t vertex) const { return cell_[vertex]; }
    [[nodiscard]] std::span<const std::uint32_t> members(std::uint32_t cell) const {
        return std::span(order_).subspan(cell, end_[cell] - cell);
    }

  private:
    Word split_by_signature(std::span<const std::uint32_t> touched);
    void split_at(std::uint32_t place);
    void move(std::uint32_t vertex, std::uint32_t place);
    void enqueue(std::uint32_t cell);

    std::vector<std::uint32_t> order_;
    std::vector<std::uint32_t> place_;   // by vertex, in order_
    std::vector<std::uint32_t> cell_;    // by vertex
    std::vector<std::uint32_t> end_;     // by cell
    std::vector<std::uint32_t> splits_;  // the cells that were split off, oldest first
    std::vector<std::uint32_t> queue_;   // the cells whose edges may still split others
    std::vector<char> queued_;           // by cell
    std::vector<Word> signature_;        // by vertex, a hash of its edges into one cell; 0 between uses
};

}  // namespace ksearch
