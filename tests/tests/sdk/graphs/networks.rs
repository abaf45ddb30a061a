//! Materials whose surface and displacement come from a node graph.

use maquette::{
    glam::{Vec2, vec2},
    graph::{Root, network::*},
};
use maquette_host::prelude::*;
use maquette_render::{RenderOptions, render};

use super::node;
use crate::{add, assert_fails, document, set, standard};

/// A ball with a material.
fn ball() -> (Document, NodeId) {
    let mut doc = document();
    let [material, ball] =
        ["material", "sphere"].map(|name| add(&mut doc, standard(name), Place::Last));
    add(
        &mut doc,
        standard("material-tag").set("material", material),
        Place::Under(ball),
    );
    (doc, material)
}

fn pixels(scene: &Snapshot) -> Vec<Color> {
    let picture = render(scene, &RenderOptions::default().size(24, 24).samples(4)).unwrap();
    assert_eq!(scene.diagnostics(), []);
    assert_eq!(picture.diagnostics().to_vec(), []);
    picture.image().colors().collect()
}

fn difference(a: &[Color], b: &[Color]) -> f32 {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.to_vec3().distance(b.to_vec3()))
        .sum::<f32>()
        / a.len() as f32
}

#[test]
fn a_material_answers_the_messages_that_edit_its_network() -> Result<()> {
    let (mut doc, material) = ball();
    assert_eq!(
        doc.query(material, &QueryNetwork)?,
        Some(Network::default())
    );
    let mut add_node = |spec| {
        let canvas = vec2(30.0, -40.0);
        doc.query(material, &AddNode { spec, canvas })
            .unwrap()
            .unwrap()
    };
    let surface = add_node(node("surface"));
    let noise = add_node(standard("noise"));
    let from = Port::output(noise, "color");
    let to = Port::input(surface, "surface.color");
    let root = Port::output(surface, "surface");
    let connect = Connect {
        from: from.clone(),
        to: to.clone(),
    };
    doc.query(material, &connect)?;
    let set_surface = |from: &Port| SetRoot {
        root: Root::Surface,
        from: Some(from.clone()),
    };
    doc.query(material, &set_surface(&root))?;

    let network = doc.query(material, &QueryNetwork)?.unwrap();
    assert_eq!(network.nodes, [surface, noise]);
    assert_eq!(network.wires[0].from, from);
    assert_eq!(network.surface, Some(root));
    assert_eq!(network.displacement, None);
    let saved = Document::from_ron(&doc.to_ron(), crate::registry())?;
    assert_eq!(saved.find("Noise")?.get::<f64>("canvas.y")?, -40.0);

    assert_fails(
        doc.query(material, &set_surface(&from)),
        "such as `surface.color`",
    );
    assert_fails(
        doc.query(material, &RemoveNode(material)),
        "is not in its network",
    );
    let add_cube = AddNode {
        spec: standard("cube"),
        canvas: Vec2::ZERO,
    };
    assert_fails(doc.query(material, &add_cube), "objects cannot be under");
    assert_eq!(doc.query(material, &Disconnect(to.clone()))?, Some(true));
    assert_eq!(doc.query(material, &Disconnect(to))?, Some(false));
    doc.query(material, &RemoveNode(surface))?;
    assert_eq!(doc.node(material)?.query_network().surface, None);
    Ok(())
}

#[test]
fn a_network_displaces_and_can_be_that_of_another_material() -> Result<()> {
    let (mut doc, material) = ball();
    add(
        &mut doc,
        standard("camera")
            .set("projection", "parallel")
            .set("height", 1.2)
            .set("position.z", 5),
        Place::Last,
    );
    // With a light of its own, the background is transparent.
    add(&mut doc, standard("light"), Place::Last);
    let other = add(&mut doc, standard("material").name("Other"), Place::Last);
    let reference = doc.transact("Build", |tx| {
        let own = tx.network(material)?;
        let theirs = tx.network(other)?;
        let swell = tx.add_node(
            theirs,
            node("displacement").set("height", -1).set("scale", 0.25),
            Vec2::ZERO,
        )?;
        tx.set_root(
            other,
            Root::Displacement,
            Some(&Port::output(swell, "displacement")),
        )?;
        tx.add_node(own, Graph::reference(other), Vec2::ZERO)
    })?;
    let covered = |doc: &Document| {
        pixels(&doc.evaluate())
            .iter()
            .map(|color| color.a)
            .sum::<f32>()
    };
    let whole = covered(&doc);
    doc.transact("Root", |tx| {
        tx.set_root(
            material,
            Root::Displacement,
            Some(&Port::output(reference, "displacement")),
        )
    })?;
    let scene = doc.evaluate();
    let (.., part) = scene.parts().next().unwrap();
    let mesh = scene.displaced(part)?.unwrap();
    assert!(mesh.is_closed());
    for point in mesh.points().iter() {
        assert_near!(point.length(), 0.25, 1e-3);
    }
    assert_near!(covered(&doc) / whole, 0.25, 0.03);
    let back = doc.transact("Refer", |tx| {
        let network = tx.network(other)?;
        tx.add_node(network, Graph::reference(material), Vec2::ZERO)
    });
    assert_fails(back, "these graphs hold each other");
    Ok(())
}

#[test]
fn a_converted_material_looks_the_same_at_any_time_and_spares_shared_shaders() -> Result<()> {
    for is_shared in [false, true] {
        let (mut doc, material) = ball();
        let [checker, bump] =
            ["checker", "bump"].map(|name| add(&mut doc, standard(name), Place::Under(material)));
        let noise = add(
            &mut doc,
            standard("noise").set("high", [1, 0, 0]),
            Place::Under(checker),
        );
        for (node, path, shader) in [
            (material, "color_shader", checker),
            (material, "normal_shader", bump),
            (checker, "odd_shader", noise),
            (bump, "shader", noise),
        ] {
            set(&mut doc, node, path, shader);
        }
        if is_shared {
            add(
                &mut doc,
                standard("material").set("color_shader", noise),
                Place::Last,
            );
        }
        doc.transact("Key", |tx| {
            for second in 0..2 {
                tx.set_key(
                    material,
                    "metallic",
                    Key::new(BaseTime::from_seconds(second), second),
                )?;
            }
            tx.select([material])
        })?;
        let frames = |doc: &Document| {
            [0, 1].map(|second| pixels(&doc.evaluate_at(BaseTime::from_seconds(second))))
        };
        let before = frames(&doc);
        doc.run("org.maquette.convert-to-network")?;
        for (after, before) in frames(&doc).iter().zip(&before) {
            assert_lt!(difference(after, before), 1e-4);
        }
        assert_gt!(difference(&before[0], &before[1]), 0.01);
        let network = doc.node(material)?.query_network();
        assert_eq!(network.nodes.len(), 4);
        assert_eq!(network.wires.len(), 4);
        assert_eq!(doc.node(noise).is_ok(), is_shared);
        assert!(
            !doc.command_state("org.maquette.convert-to-network")?
                .is_enabled()
        );
    }
    Ok(())
}
