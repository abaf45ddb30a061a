//! The mistakes that authors make in a declaration, and what the compiler tells them.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
