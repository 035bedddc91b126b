//! Rectangles and curves, in pixels, with `y` growing downwards.

/// A position, or the way from one to another.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) const RIGHT: Point = Point { x: 1.0, y: 0.0 };
pub(super) const DOWN: Point = Point { x: 0.0, y: 1.0 };
pub(super) const LEFT: Point = Point { x: -1.0, y: 0.0 };
pub(super) const UP: Point = Point { x: 0.0, y: -1.0 };

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub corner: Point,
    pub size: Point,
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub(super) struct Curve(pub [Point; 4]);

impl Point {
    pub const ORIGIN: Point = Point { x: 0.0, y: 0.0 };

    pub fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    pub fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }

    pub fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }

    pub fn scale(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }

    /// Whether this size is no wider and no higher.
    pub fn fits(self, room: Point) -> bool {
        self.x <= room.x && self.y <= room.y
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    pub fn distance_to(self, other: Point) -> f64 {
        self.sub(other).length()
    }
}

impl Rectangle {
    /// The smallest that holds these points, or the origin if there is none.
    pub fn around(points: impl Iterator<Item = Point>) -> Rectangle {
        let widen = |(least, most): (Point, Point), (point, _): (Point, Point)| {
            let least = Point::new(least.x.min(point.x), least.y.min(point.y));
            (least, Point::new(most.x.max(point.x), most.y.max(point.y)))
        };
        let extremes = points.map(|point| (point, point)).reduce(widen);
        let (corner, opposite) = extremes.unwrap_or((Point::ORIGIN, Point::ORIGIN));
        Rectangle { corner, size: opposite.sub(corner) }
    }

    /// The top left one and the bottom right one.
    pub fn corners(&self) -> [Point; 2] {
        [self.corner, self.at(1.0, 1.0)]
    }

    /// The middle of the side that faces this way.
    pub fn side(&self, outwards: Point) -> Point {
        self.at(0.5 + outwards.x / 2.0, 0.5 + outwards.y / 2.0)
    }

    pub fn padded(&self, margin: f64) -> Rectangle {
        let margins = Point::new(margin, margin);
        Rectangle { corner: self.corner.sub(margins), size: self.size.add(margins.scale(2.0)) }
    }

    /// The strip of this thickness along one side, and the rest.
    pub fn split(&self, outwards: Point, thickness: f64) -> (Rectangle, Rectangle) {
        let across = Point::new(outwards.x * self.size.x, outwards.y * self.size.y);
        let part = |side: Point, thickness: f64| {
            let size = if side.x == 0.0 {
                Point::new(self.size.x, thickness)
            } else {
                Point::new(thickness, self.size.y)
            };
            Rectangle { corner: self.side(side).sub(side.scale(thickness / 2.0)).sub(size.scale(0.5)), size }
        };
        (part(outwards, thickness), part(outwards.scale(-1.0), across.length() - thickness))
    }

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
