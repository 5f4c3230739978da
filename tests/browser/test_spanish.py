"""Every page in Spanish, on a laptop, a projector and a phone."""

from playwright.sync_api import expect

from tests.browser import proofreading

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 640}
SETTLED = """() => [...Bokeh.index.query((view) => view.repainted && view.is_displayed)]
    .filter(({el}) => el.checkVisibility())
    .every(({el, bbox}) => Math.abs(bbox.width - el.parentElement.offsetWidth) < 2)"""
UNCLEAR_DATES = "fecha;lado;precio\n01/02/2024;compra;1,5\n02/03/2024;venta;2,5\n"


def proofread(tab, names="", sizes=(PHONE, LAPTOP)):
    for size in sizes:
        tab.page.set_viewport_size(size)
        tab.until(SETTLED)
        assert proofreading.faults(tab, names) == [], size


def turn_to(tab, title):
    tab.page.get_by_role("link", name=title, exact=True).click()


def switch_and_return(tab, english):
    tab.page.locator("#language").select_option("en")
    expect(tab.page.get_by_text(english).first).to_be_visible()
    assert any(english in fault for fault in proofreading.faults(tab))
    tab.page.locator("#language").select_option("es")
    expect(tab.page.get_by_text(english)).to_have_count(0)


def test_no_page_has_english_a_decimal_point_or_a_clipped_label(open_tab):
    tab = open_tab("phi=6&bins=20&psi=x", locale="es-ES", wait_until="commit")
    page = tab.page
    expect(page.locator("#notices")).to_contain_text("psi debe ser un número")
    tab.play_until(20)
    tab.button("Pausar").click()
    tab.type_value("psi", "99,5")
    expect(page.locator("#notices")).to_contain_text("se recibió 99,5")
    page.get_by_text("Más", exact=True).click()
    page.locator("[data-plot=profiles]").hover()
    proofread(tab)
    page.add_style_tag(content="#play { max-width: 2rem; min-width: 0 !important }")
    assert proofreading.faults(tab) == ["clipped: Iniciar"]
    page.evaluate("document.head.lastChild.remove()")
    for dialog in ("Compartir", "Exportar"):
        tab.button(dialog).click()
        proofread(tab, sizes=[PHONE])
        tab.button("Cerrar").click()
    page.set_viewport_size(LAPTOP)
    tab.button("Presentar").click()
    proofread(tab, sizes=[LAPTOP])
    tab.button("Órdenes").click()
    tab.button("Paso").click()
    expect(page.locator("#ladder td").first).to_be_visible()
    expect(page.locator("#orders .bk-events")).to_be_visible()
    proofread(tab, sizes=[LAPTOP])
    tab.button("Presentar").click()

    turn_to(tab, "Continuo")
    expect(page.get_by_text("Se mide frente a la simulación")).to_be_visible()
    page.locator(".profiles").scroll_into_view_if_needed()
    expect(page.locator(".profiles .bk-events")).to_have_count(6)
    proofread(tab)

    turn_to(tab, "Artículo")
    expect(page.get_by_text("✓ cumple").first).to_be_visible()
    page.locator("#page-paper .bk-events").first.hover()
    expect(page.locator("#values")).to_contain_text("ventas, agentes")
    proofread(tab)

    turn_to(tab, "Datos")
    file = {"name": "datos.csv", "mimeType": "text/csv", "buffer": UNCLEAR_DATES.encode()}
    tab.button("Elegir un archivo").wait_for()
    page.locator("#data-file").set_input_files(file)
    expect(page.locator("#data-question")).to_contain_text("primero el día o el mes")
    proofread(tab)
    tab.button("Intermedio").click()
    tab.button("Reproducir el registro").click()
    expect(page.locator("#replay-play")).to_have_text("Pausar")
    switch_and_return(tab, "per unit of price")
    proofread(tab, "event side price size")

    turn_to(tab, "Aprender")
    page.get_by_text("Qué muestran los gráficos").click()
    tab.button("Paso 5").click()
    page.get_by_label("Nunca").check()
    tab.button("Probarlo").click()
    switch_and_return(tab, "You chose A")
    expect(page.locator("#tape td").first).to_be_visible()
    proofread(tab)

    turn_to(tab, "Juego")
    tab.button("Jugar contra robots").click()
    expect(page.locator("#game-offers")).to_contain_text("robot")
    switch_and_return(tab, "Skip this customer")
    proofread(tab)
    tab.button("Terminar ronda").click()
    expect(page.get_by_text("Esta fue una ronda de práctica")).to_be_visible()
    proofread(tab)
