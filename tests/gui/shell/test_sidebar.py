from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from fuzzrel_gui.shell.sidebar import Entry, ItemList


def test_a_wrapped_message_keeps_its_last_line_at_any_width(qtbot, qapp):
    icon = qapp.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning)
    view = ItemList("Problems", lambda text: Entry(text, text, icon), wraps=True)
    qtbot.addWidget(view)
    view.show_items(["its own results are those of the first use, whose common causes differ from those of the next"])
    view.show()
    index, option = view.content.index(0), QStyleOptionViewItem()
    for width in range(150, 320):
        view.resize(width, 400)
        view.doItemsLayout()
        view.initViewItemOption(option)
        # Qt paints no wider than this, whatever the row asks for.
        option.rect = view.visualRect(index) & view.viewport().rect().adjusted(0, 0, -view.spacing(), 0)
        assert option.rect.height() >= QStyledItemDelegate().sizeHint(option, index).height(), width
