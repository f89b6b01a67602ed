"""Processing parameters, made from the engine's declarations."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QVariant

from ...engine.base.declarations.headings import heading_of, rank_of
from ...engine.base.declarations.options import Choice, LayerOption, Option, Settings
from ...engine.base.declarations.outputs import FileOutput, Output
from ...engine.base.translating import tr
from ...engine.jobs.spec import JobSpec
from .table_parameter import TableParameter

MOST_UNSORTED = 20

_SOURCE_TYPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "any": QgsProcessing.SourceType.TypeVectorAnyGeometry,
    "": QgsProcessing.SourceType.TypeVector,
}
_OUTPUT_KINDS = {"Point": "point", "LineString": "line", "MultiPolygon": "polygon", "Geometry": "any", "": ""}
# Looking up a member of QGIS's enums is slow, and its start makes a thousand parameters.
_ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
_INTEGER = QgsProcessingParameterNumber.Type.Integer
_DOUBLE = QgsProcessingParameterNumber.Type.Double
_LARGEST_IN_A_BOX = 2**31 - 1


def layer_parameter(layer: LayerOption) -> QgsProcessingParameterDefinition:
    types = [_SOURCE_TYPES[geometry] for geometry in layer.geometries or ("",)]
    if layer.is_list:
        parameter = QgsProcessingParameterMultipleLayers(
            layer.name.upper(), layer.label, types[0], None, layer.optional
        )
        return described(parameter, layer.help, layer.advanced)
    kind = QgsProcessingParameterFeatureSource if layer.geometries else TableParameter
    parameter = kind(layer.name.upper(), layer.label, types, optional=layer.optional)
    return described(parameter, layer.help, layer.advanced)


def setting_parameter(name: str, default: Any, option: Option) -> QgsProcessingParameterDefinition:
    key = name.upper()
    label = option.label
    if option.field_of:
        parameter = QgsProcessingParameterField(
            key,
            label,
            parentLayerParameterName=option.field_of.upper(),
            allowMultiple=option.takes_several,
            optional=True,
        )
    elif isinstance(default, Choice):
        parameter = QgsProcessingParameterEnum(
            key, label, [tr(c.label) for c in type(default)], defaultValue=int(default)
        )
    elif isinstance(default, bool):
        parameter = QgsProcessingParameterBoolean(key, label, default)
    elif isinstance(default, str):
        parameter = QgsProcessingParameterString(key, label, default or None, optional=not default)
    else:
        kind = _INTEGER if isinstance(default, int) else _DOUBLE
        most = min(option.most, _LARGEST_IN_A_BOX) if kind == _INTEGER else option.most
        parameter = QgsProcessingParameterNumber(key, label, kind, default, False, option.least, most)
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    return described(parameter, option.help, option.advanced)


def input_parameters(job: JobSpec) -> list[QgsProcessingParameterDefinition]:
    """Return a job's layers and settings. A long list of advanced ones is sorted, and each is given its heading."""
    layers = [layer_parameter(layer) for layer in job.layers]
    settings = [setting_parameter(*setting) for setting in job.settings.declared()]
    usual, advanced = (
        [parameter for parameter in (*layers, *settings) if is_advanced(parameter) == flag] for flag in (False, True)
    )
    if len(advanced) > MOST_UNSORTED:
        advanced.sort(key=lambda parameter: rank_of(parameter.name().lower()))
        for parameter in advanced:
            parameter.setDescription(f"{tr(heading_of(parameter.name().lower()))} \u203a {parameter.description()}")
    return usual + advanced


def sink_parameter(output: Output) -> QgsProcessingParameterDefinition:
    kind = _SOURCE_TYPES[_OUTPUT_KINDS[output.geometry]]
    parameter = QgsProcessingParameterFeatureSink(output.name.upper(), output.label, kind, None, True, True)
    return described(parameter, output.help, advanced=False)


def file_parameter(file: FileOutput) -> QgsProcessingParameterDefinition:
    if file.main_file:
        parameter = QgsProcessingParameterFolderDestination(
            file.name.upper(), file.label, None, file.name != "output" or not file.by_default, file.by_default
        )
    else:
        key = file.name.upper()
        parameter = QgsProcessingParameterFileDestination(key, file.label, file.formats, None, True, file.by_default)
    return described(parameter, file.help, advanced=False)


def without_blanks(parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
    """Drop what batch mode makes of empty cells: a destination with no name, and a NULL that would be read as "0".

    A Python enum becomes its number, since QGIS would silently take the default in its place.
    """

    def is_blank(value: Any) -> bool:
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            return not value.sink.valueAsString(context.expressionContext())[0]
        return isinstance(value, QVariant) and value.isNull()

    given = {key: value for key, value in parameters.items() if not is_blank(value)}
    return {key: int(value) if isinstance(value, Choice) else value for key, value in given.items()}


def read_settings(
    algorithm: QgsProcessingAlgorithm, kind: type[Settings], parameters: dict[str, Any], context: QgsProcessingContext
) -> Any:
    """Return the settings that a run's parameters stand for."""
    readers = {
        bool: algorithm.parameterAsBoolean,
        int: algorithm.parameterAsInt,
        float: algorithm.parameterAsDouble,
        str: algorithm.parameterAsString,
    }
    values = {}
    for name, default, option in kind.declared():
        if option.takes_several:
            values[name] = ",".join(algorithm.parameterAsFields(parameters, name.upper(), context))
        else:
            values[name] = readers.get(type(default), algorithm.parameterAsEnum)(parameters, name.upper(), context)
    return kind(**values)


def is_advanced(parameter: QgsProcessingParameterDefinition) -> bool:
    return bool(parameter.flags() & _ADVANCED)


def described(parameter: Any, help_text: str, advanced: bool) -> QgsProcessingParameterDefinition:
    parameter.setDescription(tr(parameter.description()))
    parameter.setHelp(tr(help_text))
    if advanced:
        parameter.setFlags(parameter.flags() | _ADVANCED)
    return parameter
