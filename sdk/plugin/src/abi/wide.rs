//! Running a node with the widest vectors that the processor has. Rust fuses no operations, so the
//! results are the same to the bit.

use crate::graph::{GraphNode, Registers};

pub(crate) fn run_wide<P: GraphNode>(node: &P, registers: Registers) {
    #[cfg(target_arch = "x86_64")]
    if std::is_x86_feature_detected!("avx512f") {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<P: GraphNode>(node: &P, registers: Registers) {
            node.run(registers);
        }
        // SAFETY: the processor has AVX-512.
        return unsafe { with_avx512(node, registers) };
    } else if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<P: GraphNode>(node: &P, registers: Registers) {
            node.run(registers);
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(node, registers) };
    }
    node.run(registers);
}
