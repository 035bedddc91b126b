//! Rectangles and curves, in pixels, with `y` growing downwards.

pub(super) use layout::core::geometry::Point;

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub corner: Point,
    pub size: Point,
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub(super) struct Curve(pub [Point; 4]);

impl Rectangle {
    /// The point at these fractions of the width and the height.
    pub fn at(&self, x: f64, y: f64) -> Point {
        self.corner.add(Point::new(self.size.x * x, self.size.y * y))
    }

    pub fn centre(&self) -> Point {
        self.at(0.5, 0.5)
    }

    pub fn contains(&self, point: Point, margin: f64) -> bool {
        let offset = point.sub(self.centre());
        offset.x.abs() < self.size.x / 2.0 + margin && offset.y.abs() < self.size.y / 2.0 + margin
    }
}

impl Curve {
    pub fn samples(&self) -> [Point; 25] {
        let [start, first, second, end] = self.0;
        std::array::from_fn(|step| {
            let done = step as f64 / 24.0;
            let left = 1.0 - done;
            (start.scale(left * left * left))
                .add(first.scale(3.0 * left * left * done))
                .add(second.scale(3.0 * left * done * done))
                .add(end.scale(done * done * done))
        })
    }
}

/// How often two polylines cross.
pub(super) fn crossings(first: &[Point], second: &[Point]) -> usize {
    let is_left = |line: &[Point], point: Point| {
        let (along, towards) = (line[1].sub(line[0]), point.sub(line[0]));
        along.x * towards.y > along.y * towards.x
    };
    let splits = |line: &[Point], other: &[Point]| is_left(line, other[0]) != is_left(line, other[1]);
    let crossed = |one: &[Point]| second.windows(2).any(|other| splits(one, other) && splits(other, one));
    first.windows(2).filter(|segment| crossed(segment)).count()
}
