"""Pages run without a browser."""

from streamlit.testing.v1 import AppTest

from gts_core.paths import app_script


def visit(page, /, **query):
    app = AppTest.from_file(app_script(), default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params.update(query)
    return sound(app.run())


def sound(app):
    assert [error.value for error in (*app.exception, *app.error)] == []
    return app


def said(app):
    """The page's messages and text, without Markdown's escapes."""
    shown = (*app.title, *app.header, *app.markdown, *app.caption, *app.info, *app.warning)
    links = (link.proto.label for link in app.get("page_link"))
    return " ".join([*(element.value for element in shown), *links]).replace("\\", "")
