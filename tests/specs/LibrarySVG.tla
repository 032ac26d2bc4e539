---- MODULE LibrarySVG ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS SVG, Integers, TLC
ASSUME SVGElemToString(Group(<<Text(1,2,"<<a>>",[stroke_width |-> "1", fill |-> "b"]), Line(1,2,3,4,<<>>)>>, <<>>))
  = "<g><text stroke-width='1' fill='b' x='1' y='2'>&lt;&lt;a&gt;&gt;</text><line x1='1' y1='2' x2='3' y2='4'></line></g>"
ASSUME SVGElemToString(Rect(1,2,3,4,[z |-> "1"])) = "<rect z='1' x='1' y='2' width='3' height='4'></rect>"
ASSUME SVGElemToString(SVGElem("a", [q |-> "1", p |-> "2"], <<>>, "")) = "<a q='1' p='2'></a>"
ASSUME SVGElemToString(SVGDoc(Circle(1,2,3,<<>>),0,0,5,5,<<>>))
  = "<svg xmlns:xlink='http://www.w3.org/1999/xlink' xmlns='http://www.w3.org/2000/svg' viewBox='0 0 5 5'><circle cx='1' cy='2' r='3'></circle></svg>"
ASSUME SVGElemToString(Image(1,2,3,4,"l",[fill |-> "x"]))
  = "<image fill='x' x='1' y='2' width='3' height='4' xlink:href='l'></image>"
ASSUME Image(1,2,3,4,"l",[x |-> "9"])
  = [ name |-> "image", attrs |-> ( "x" :> "1" @@ "y" :> "2" @@ "width" :> "3" @@ "height" :> "4" @@ "xlink:href" :> "l" ), children |-> <<>>, innerText |-> "" ]
ASSUME Svg(<<>>, <<>>) = [name |-> "svg", attrs |-> <<>>, children |-> <<>>, innerText |-> ""]
ASSUME Line(-1,2,3,4,[fill |-> "r"])
  = [ name |-> "line", attrs |-> [fill |-> "r", x1 |-> "-1", y1 |-> "2", x2 |-> "3", y2 |-> "4"], children |-> <<>>, innerText |-> "" ]
ASSUME [i \in 0..5 |-> NodeOfRingNetwork(10,-3,7,i,5)]
  = ( 0 :> [x |-> 17, y |-> -3] @@ 1 :> [x |-> 12, y |-> 3] @@ 2 :> [x |-> 4, y |-> 1] @@ 3 :> [x |-> 4, y |-> -7] @@ 4 :> [x |-> 12, y |-> -9] @@ 5 :> [x |-> 17, y |-> -3] )
ASSUME [i \in {-2,1,2,3} |-> PointOnLine([x |-> -5, y |-> 2], [x |-> 2, y |-> -9], i)]
  = ( -2 :> [x |-> -8, y |-> 7] @@ 1 :> [x |-> 2, y |-> -9] @@ 2 :> [x |-> -1, y |-> -3] @@ 3 :> [x |-> -2, y |-> -1] )
====

---- CONFIG LibrarySVG ----
====
