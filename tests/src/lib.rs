//! Holds the tests that span several crates, and compiles the Rust in the manual.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    animation: "docs/animation.md",
    first_generator: "docs/first-generator.md",
    first_shader: "docs/first-shader.md",
    graphs: "docs/graphs.md",
    hosting: "docs/hosting.md",
    libraries: "docs/libraries.md",
    meshes: "docs/meshes.md",
    modelling: "docs/modelling.md",
    plugins: "docs/plugins.md",
    rendering: "docs/rendering.md",
    toolbox: "docs/toolbox.md",
    ui: "docs/ui.md",
}
