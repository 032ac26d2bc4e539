---- MODULE LibraryHTML ----
\* The values that TLC gives with its Java overrides.
\* expect: exit=0
EXTENDS HTML, TLC
ASSUME HTMLDocument(HTMLHeader("t", <<HTMLLink("a","b")>>, <<HTMLClass("c", <<>>)>>), HTMLBody(""), <<HTMLScriptFile("f"), HTMLScript(<<"", "x", "">>)>>)
  = "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"UTF-8\">\n<title>t</title>\n<link href=\"a\" rel=\"b\"/>\n<style type=\"text/css\">\n.default_grid {\ndisplay: grid;\n}\n.default_box {\nborder: 1px solid black;\n}\n.default_circle {\nborder-radius: 50%;\n}\nc {\n\n}\n</style>\n</head>\n<body>\n\n</body>\n<script src=\"f\"></script>\n<script>\nx\n\n</script>\n</html>"
ASSUME HTMLStyleSheet(<<>>)
  = "<style type=\"text/css\">\n.default_grid {\ndisplay: grid;\n}\n.default_box {\nborder: 1px solid black;\n}\n.default_circle {\nborder-radius: 50%;\n}\n\n</style>"
ASSUME HTMLHeader("", <<>>, <<>>)
  = "<head>\n<meta charset=\"UTF-8\">\n<title></title>\n\n<style type=\"text/css\">\n.default_grid {\ndisplay: grid;\n}\n.default_box {\nborder: 1px solid black;\n}\n.default_circle {\nborder-radius: 50%;\n}\n\n</style>\n</head>"
ASSUME HTMLNewLine = "<br>"
ASSUME HTMLFlexCenterAttributes = "display: flex;\nalign-items: center;\njustify-content: center;"
ASSUME HTMLFrame("i", <<>>) = "<div id=\"i\">\n\n</div>"
ASSUME HTMLGridContainer("i", <<"a","b">>, <<"x">>) = "<div id=\"i\" class=\"default_grid a b\">\nx\n</div>"
ASSUME HTMLBox("i", <<>>, HTMLSize("1","2"), <<"x">>)
  = "<div id=\"i\" class=\"default_box \" style=\"width: 1; height: 2;\">\nx\n</div>"
ASSUME HTMLCircle("i", <<"k">>, "s", <<>>)
  = "<div id=\"i\" class=\"default_box default_circle k\" style=\"s\">\n\n</div>"
ASSUME HTMLText("i","t") = "<span id=\"i\">\nt\n</span>"
ASSUME HTMLSVG("i","v","s","d") = "<svg id=\"i\" viewBox=\"v\" style=\"s\">\nd\n</svg>"
ASSUME HTMLJSLine("a","b","c","1")
  = "new LeaderLine(document.getElementById(\"a\"), document.getElementById(\"b\"), {color: 'c', size: 1})"
ASSUME HTMLJSLineDash("a","b","c","1")
  = "new LeaderLine(document.getElementById(\"a\"), document.getElementById(\"b\"),  {color: 'c', size: 1, dash: true})"
ASSUME HTMLJSKeyListener(<<HTMLJSNavigationKey("K","f")>>)
  = "window.onkeyup = function(event) {\nlet key = event.key.toUpperCase();\nif(key == 'K'){\nwindow.location.replace(\"f\");\n}\n}"
ASSUME HTMLFill("a%x%", << <<"%x%", "b">> >>) = "ab"
====

---- CONFIG LibraryHTML ----
====
